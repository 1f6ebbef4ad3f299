"""Times HiGHS on an MPS file: the fastest of its simplex and its interior-point method.

Each way is stopped once it has taken as long as the best before it. The interior-point method is
also tried with the costs scaled up, which suits long plans. It keeps its own tolerances, and
crosses over to a vertex only if it must. Its time is the lesser of the clock's and the
processor's, so that a busy machine does not make it look slow.
"""

import argparse
import json
import math
import time

import highspy


def solve(file: str, method: str, doublings: int, time_limit: float) -> tuple[float, float] | None:
    """The seconds taken and the optimum, or None if the method did not reach it in time."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    options: dict[str, bool | int | float | str] = {
        "output_flag": False,
        "solver": method,
        "time_limit": time_limit,
        "run_crossover": "choose",
        "user_objective_scale": doublings,
    }
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SystemExit(f"HiGHS refuses the option {name}")
    if highs.readModel(file) == highspy.HighsStatus.kError:
        raise SystemExit(f"HiGHS cannot read {file}")
    start, used = time.perf_counter(), time.process_time()
    highs.run()
    seconds = min(time.perf_counter() - start, time.process_time() - used)
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return seconds, highs.getObjectiveValue()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    file = parser.parse_args().file
    seconds, value, fastest = math.inf, math.nan, None
    for method, doublings in (("ipm", 8), ("ipm", 0), ("simplex", 0)):
        result = solve(file, method, doublings, seconds)
        if result is not None and result[0] < seconds:
            (seconds, value), fastest = result, method
    if fastest is None:
        raise SystemExit(f"HiGHS finds no optimum of {file}")
    print(json.dumps({"value": value, "solve_seconds": seconds, "method": fastest}))


if __name__ == "__main__":
    main()
