#!/usr/bin/env python3
"""Connects a Python solver to hunt. Replace solve with your own, then run:

    wpmec-verify hunt --family all -- python3 examples/adapter.py
"""
import json
import math
import sys
from itertools import accumulate
from typing import Any


def solve(x: dict[str, Any]) -> tuple[list[float], list[float]]:
    """Returns l and d in bits. This one pools stretches until their levels rise."""
    if any(key in x for key in ("p_max", "f_max", "q_max", "battery", "deadline")):
        raise ValueError("this example solver knows no limits")
    kappa, w = x["zeta"] * x["C"] ** 3 / x["tau"] ** 2, x["tau"] * x["B"] / math.log(2)
    noise = x["tau"] * x["snr_gap"] * x["sigma2"]
    harvest = [x["eta"] * h for h in accumulate(x["h"], max)]

    def respond(i: int, level: float) -> tuple[float, float]:
        return math.sqrt(level * harvest[i] / (3 * kappa)), w * math.log(max(1, level * harvest[i] * w * x["g"][i] / noise))

    def level_of(slots: range) -> float:
        low, high, bits = -400.0, 200.0, sum(x["A"][i] for i in slots)  # bisect its logarithm
        for _ in range(60):
            middle = (low + high) / 2
            low, high = (middle, high) if sum(sum(respond(i, math.exp(middle))) for i in slots) < bits else (low, middle)
        return math.exp(high) if bits else 0.0

    stretches: list[tuple[range, float]] = []
    for i in range(len(x["A"])):
        stretches.append((range(i, i + 1), level_of(range(i, i + 1))))
        while len(stretches) > 1 and stretches[-2][1] > stretches[-1][1]:
            slots = range(stretches[-2][0].start, i + 1)
            stretches[-2:] = [(slots, level_of(slots))]
    schedule = [respond(i, level) for slots, level in stretches for i in slots]
    return [l for l, _ in schedule], [d for _, d in schedule]


if __name__ == "__main__":
    for line in sys.stdin:
        local, offloaded = solve(json.loads(line))
        print(json.dumps({"l": local, "d": offloaded}), flush=True)  # logs go to stderr
