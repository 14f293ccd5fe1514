#!/usr/bin/env python3
"""Solve SDPA files with CSDP's library: one path a line in, as a JSON string, and one result a line out.

`seconds` covers CSDP's starting point and its solve, with its default settings, but not reading the file.
Debian packages: coinor-csdp libopenblas0-pthread.
"""
import ctypes
import gzip
import json
import math
import os
import sys
import tempfile
import time
from ctypes import byref
from pathlib import Path
from typing import Any

# CSDP's primal is SDPA's dual. Its "partial success", 3, is judged as any other answer is.
STATUSES = {0: "optimal", 1: "unbounded", 2: "infeasible", 3: "optimal"}


class BlockMatrix(ctypes.Structure):
    _fields_ = [("count", ctypes.c_int), ("blocks", ctypes.c_void_p)]


def solve(library: ctypes.CDLL, path: str) -> dict[str, Any]:
    content = Path(path).read_bytes()
    Path("program.dat-s").write_bytes(gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content)
    order, count = ctypes.c_int(), ctypes.c_int()
    constant, costs, constraints = BlockMatrix(), ctypes.c_void_p(), ctypes.c_void_p()
    problem = (order, count, constant, costs, constraints)
    if library.read_prob(b"program.dat-s", *map(byref, problem), 0):
        sys.exit(f"{path}: CSDP cannot read it")
    y = ctypes.POINTER(ctypes.c_double)()
    point = (BlockMatrix(), y, BlockMatrix())
    primal, dual = ctypes.c_double(), ctypes.c_double()

    start = time.perf_counter()
    library.initsoln(*problem, *map(byref, point))
    code = library.easy_sdp(*problem, ctypes.c_double(0), *map(byref, point), byref(primal), byref(dual))
    seconds = time.perf_counter() - start

    x = y[1:count.value + 1]
    library.free_prob(*problem, *point)
    if not all(map(math.isfinite, [dual.value, *x])):
        return {"status": "stalled", "seconds": seconds}
    status = STATUSES.get(code, "stalled")
    return {"status": status, "short": code == 3, "objective": dual.value, "seconds": seconds, "x": x}


def main() -> None:
    library = ctypes.CDLL("libsdp.so.0")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("param.csdp").write_text("printlevel=0\n")
        for line in sys.stdin:
            print(json.dumps(solve(library, json.loads(line))), flush=True)


if __name__ == "__main__":
    main()
