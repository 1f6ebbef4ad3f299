"""Times POT's barycenter of covariances, run just long enough to match another's residual.

The file holds raw little-endian doubles: the covariances, then the barycenter to match.
POT's fixed-point method is used, as its gradient descent takes far longer at this size.
"""

import argparse
import bisect
import contextlib
import io
import json
import time

import numpy as np
import numpy.typing as npt
from ot.gaussian import bures_barycenter_fixpoint

Matrices = npt.NDArray[np.float64]

MOST_ITERATIONS = 128
REPEATS = 3


def root(matrices: Matrices) -> Matrices:
    """The square root of a positive definite matrix, or of each in a stack."""
    values, vectors = np.linalg.eigh(matrices)
    scaled = vectors * np.sqrt(values)[..., None, :]
    return np.asarray(scaled @ np.swapaxes(vectors, -1, -2))


def residual(barycenter: Matrices, covariances: Matrices) -> float:
    """How far the barycenter's equation is from holding, in relative Frobenius norm."""
    half = root(barycenter)
    image = root(half @ covariances @ half).mean(axis=0)
    return float(np.linalg.norm(image - barycenter) / np.linalg.norm(barycenter))


def iterate(covariances: Matrices, iterations: int) -> tuple[float, Matrices]:
    """The seconds that this many of POT's iterations take, and their result."""
    with contextlib.redirect_stdout(io.StringIO()):
        start = time.perf_counter()
        found = bures_barycenter_fixpoint(covariances, num_iter=iterations, eps=0.0)
        return time.perf_counter() - start, found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("dimension", type=int)
    arguments = parser.parse_args()
    size = arguments.dimension
    matrices = np.fromfile(arguments.file, dtype="<f8").reshape(-1, size, size)
    covariances = matrices[:-1]
    target = residual(matrices[-1], covariances)

    def suffices(iterations: int) -> bool:
        return residual(iterate(covariances, iterations)[1], covariances) <= target

    iterations = bisect.bisect_left(range(MOST_ITERATIONS), True, lo=1, key=suffices)
    if iterations == MOST_ITERATIONS:
        raise SystemExit(f"POT does not reach the residual {target:.1e}")
    runs = [iterate(covariances, iterations) for _ in range(REPEATS)]
    result = {
        "value": float(np.trace(runs[0][1])),
        "solve_seconds": min(seconds for seconds, _ in runs),
        "residual": target,
        "iterations": iterations,
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main()
