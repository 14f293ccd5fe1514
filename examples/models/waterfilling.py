"""The closed form of waterfilling.mod, as a solver for hunt:

    wpmec-verify hunt --model examples/models/waterfilling.mod -- python3 examples/models/waterfilling.py
"""
import json
import sys


def pour(floors: list[float], budget: float) -> list[float]:
    """Raises the water over the lowest floors until the budget is spent."""
    wet = sorted(floors)
    while (level := (budget + sum(wet)) / len(wet)) < wet[-1]:
        wet.pop()
    return [max(0.0, level - floor) for floor in floors]


if __name__ == "__main__":
    for line in sys.stdin:
        given = json.loads(line)
        power = pour([given["noise"] / gain for gain in given["gain"]], given["budget"])
        print(json.dumps({"p": power}), flush=True)
