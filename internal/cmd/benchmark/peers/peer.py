#!/usr/bin/env python3
"""Solve P1 with an established solver: one instance a line in, one schedule a line out.

usage: peer.py ipopt|ecos [--raw] < instances.jsonl

By default the model is scaled and the tolerances are tightened, as an expert would do.
--raw keeps SI units and the solver's defaults, as a first attempt would.
Each answer holds p, l, d, `optimal` (the solver's own word) and `seconds` (the solver alone).
Only ipopt applies an instance's limits (p_max, f_max, q_max, battery, deadline).
Debian packages: coinor-libipopt-dev liblapack-dev libblas-dev pkg-config;
r-cran-ecosolver r-cran-matrix r-cran-jsonlite.
"""
import ctypes
import json
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Callable

HERE = Path(__file__).resolve().parent
# ECOS is right as often at 1e-9 as at 1e-10, in about half the time; looser, it is right less often.
TOLERANCE = 1e-9
PAPER: dict = dict(tau=0.1, B=1e6, sigma2=1e-9, eta=0.3, C=200.0, zeta=1e-29, snr_gap=1.0)


def scaled(instance: dict, raw: bool) -> tuple[dict, float, float]:
    """The solver's data, and the units of its bits and its power."""
    v = PAPER | instance
    n, tau = len(v["A"]), v["tau"]
    h, g = (x if isinstance(x, list) else [x] * n for x in (v["h"], v["g"]))
    kappa, w = v["zeta"] * v["C"] ** 3 / tau**2, tau * v["B"] / math.log(2)
    e = [tau * v["snr_gap"] * v["sigma2"] / x if x else 0.0 for x in g]
    bit = joule = watt = 1.0
    if not raw:
        bit = sum(v["A"]) / n or 1.0
        radio = sorted(x for x in e if x)[sum(x > 0 for x in e) // 2] if any(e) else math.inf
        joule = min(kappa * bit**3, radio * math.expm1(min(bit / w, 500)))
        watt = joule / (tau * v["eta"] * max(h))
    deadline = int(v.get("deadline", n))
    upper = [[v.get("p_max", math.inf) / watt,
              v.get("f_max", math.inf) * tau / v["C"] / bit,
              w * math.log1p(tau * v.get("q_max", math.inf) / e[i]) / bit if e[i] else 0,
              v.get("battery", math.inf) / joule,
              0 if i == n - 1 else sum(v["A"][i - deadline + 2:i + 1]) / bit if i + 1 >= deadline else math.inf] for i in range(n)]
    data = dict(upper=[min(x, 1e20) for slot in upper for x in slot], tol=0 if raw else TOLERANCE,
                kappa=kappa * bit**3 / joule, w=w / bit, e=[x / joule for x in e],
                h=[tau * v["eta"] * x * watt / joule for x in h], A=[a / bit for a in v["A"]])
    return data, bit, watt


def ipopt() -> Callable[[dict], dict]:
    flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", "ipopt"], text=True).split()
    with tempfile.TemporaryDirectory() as folder:
        subprocess.check_call(["gcc", "-O2", "-shared", "-fPIC", HERE / "p1_ipopt.c", "-o", f"{folder}/p1.so", *flags])
        library = ctypes.CDLL(f"{folder}/p1.so")

    def solve(data: dict) -> dict:
        vector, real = lambda xs: (ctypes.c_double * len(xs))(*xs), ctypes.c_double
        n = len(data["A"])
        x = vector([start for a in data["A"] for start in (1, a, 0, 0, 0)])
        args = (n, real(data["kappa"]), real(data["w"]), *map(vector, (data["e"], data["h"], data["A"], data["upper"])), real(data["tol"]), x)
        start = time.perf_counter()
        status = library.solve(*args)
        return dict(seconds=time.perf_counter() - start, optimal=status == 0, p=x[0::5], l=x[1::5], d=x[2::5])

    return solve


def ecos() -> Callable[[dict], dict]:
    child = subprocess.Popen(["Rscript", HERE / "p1_ecos.R"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def solve(data: dict) -> dict:
        assert child.stdout
        print(json.dumps(data), file=child.stdin, flush=True)
        return json.loads(child.stdout.readline())

    return solve


def main() -> None:
    solvers = {"ipopt": ipopt, "ecos": ecos}
    if len(sys.argv) < 2 or sys.argv[1] not in solvers:
        sys.exit(__doc__)
    solve = solvers[sys.argv[1]]()
    for line in sys.stdin:
        data, bit, watt = scaled(json.loads(line), "--raw" in sys.argv)
        answer = solve(data)
        for key, unit in (("p", watt), ("l", bit), ("d", bit)):
            answer[key] = [x * unit if x is not None and math.isfinite(x) else None for x in answer[key]]
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
