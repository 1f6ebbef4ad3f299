"""Times POT's exact solver on two files of points, each with its weights in the last column.

The squared distances are worked out before the clock starts, though otrisk's time includes them.
"""

import argparse
import json
import sys
import time

import numpy as np
import numpy.typing as npt
import ot

Array = npt.NDArray[np.float64]


def cheapest(source: Array, target: Array, costs: Array) -> float:
    """The optimal cost between two lists of weights, with no cap on iterations."""
    _, log = ot.emd(
        source / source.sum(), target / target.sum(), costs, numItermax=sys.maxsize, log=True
    )
    if log["warning"] is not None:
        raise SystemExit(f"POT: {log['warning']}")
    return float(log["cost"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs=2)
    source, target = (
        np.loadtxt(file, delimiter=",", skiprows=1) for file in parser.parse_args().files
    )
    costs = ot.dist(source[:, :-1], target[:, :-1])
    start = time.perf_counter()
    value = cheapest(source[:, -1], target[:, -1], costs)
    print(json.dumps({"value": value, "solve_seconds": time.perf_counter() - start}))


if __name__ == "__main__":
    main()
