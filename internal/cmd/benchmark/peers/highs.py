#!/usr/bin/env python3
"""Solve linear programs with SciPy's HiGHS: one program a line in, one result a line out.

`seconds` is the time inside HiGHS, without SciPy's checks. Debian package: python3-scipy.
"""
import json
import sys
import time
from typing import Any

from scipy.optimize import _linprog_highs, linprog
from scipy.sparse import coo_matrix

TIME_LIMIT = 20.0
STATUSES = {0: "optimal", 2: "infeasible", 3: "unbounded"}


def solve(program: dict[str, Any]) -> dict[str, Any]:
    inner, seconds = _linprog_highs._highs_wrapper, []

    def timed(*args: Any) -> Any:
        start = time.perf_counter()
        result = inner(*args)
        seconds.append(time.perf_counter() - start)
        return result

    def rows(part: dict[str, Any]) -> tuple[Any, Any]:
        if not part["Bounds"]:
            return None, None
        shape = len(part["Bounds"]), len(program["Cost"])
        return coo_matrix((part["Values"], (part["Rows"], part["Columns"])), shape), part["Bounds"]

    _linprog_highs._highs_wrapper = timed
    result = linprog(program["Cost"], *rows(program["AtMost"]), *rows(program["Equal"]),
                     bounds=program["Ranges"], method="highs", options={"time_limit": TIME_LIMIT})
    _linprog_highs._highs_wrapper = inner
    return {"status": STATUSES.get(result.status, "stalled"), "objective": result.fun or 0, "seconds": sum(seconds)}


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(solve(json.loads(line))), flush=True)
