"""Times a plan with no limits: NumPy composes the steps by min-plus products, then POT solves.

It reads only scenarios of cells with a target, a risk column and one cost formula for all years.
"""

import argparse
import json
import time
import tomllib
from pathlib import Path

import numpy as np
import numpy.typing as npt

from pot_transport import Array, cheapest


def step_costs(cells: npt.NDArray[np.void], formula: dict[str, float]) -> Array:
    """The weighted cost of one step from each cell to each."""
    score, spread, sector = cells["score"], cells["spread"], cells["sector"]
    costs = (
        formula.get("fixed", 0) * (1 - np.eye(len(cells)))
        + formula.get("sector_change", 0) * (sector[:, None] != sector)
        + formula.get("score", 0) * np.abs(score - score[:, None]) ** formula.get("power", 1)
        + formula.get("spread", 0) * (spread - spread[:, None])
    )
    return np.asarray(formula.get("weight", 1) * costs)


def min_plus(left: Array, right: Array) -> Array:
    """The cheapest way with one stop, a row at a time so that the sums stay in cache."""
    product, sums = np.empty_like(left), np.empty_like(right)
    for row, least in zip(left, product, strict=True):
        np.add(row[:, None], right, out=sums).min(axis=0, out=least)
    return product


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", type=Path)
    path = parser.parse_args().scenario
    scenario = tomllib.loads(path.read_text(encoding="utf-8"))
    if unread := scenario.keys() - {"format", "years", "cells", "cost"}:
        raise SystemExit(f"{path}: this script cannot handle {', '.join(sorted(unread))}")
    file = path.parent / scenario["cells"]["file"]
    cells = np.genfromtxt(file, delimiter=",", names=True, dtype=None, encoding="utf-8")

    start = time.perf_counter()
    composed = step_costs(cells, scenario["cost"])
    hold_then_step = cells["risk"][:, None] + composed
    for _ in scenario["years"][2:]:
        composed = min_plus(composed, hold_then_step)
    value = cheapest(cells["now"], cells["target"], composed)
    print(json.dumps({"value": value, "solve_seconds": time.perf_counter() - start}))


if __name__ == "__main__":
    main()
