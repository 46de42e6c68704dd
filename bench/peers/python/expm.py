"""SciPy's matrix exponential. Requests and answers are those of cpp/expm.cpp."""

import math
import sys
import time

import numpy as np
from scipy.linalg import expm


def measure(a: np.ndarray, seconds: float) -> float:
    """Return the shortest time of one exponential."""
    best, total, batch = math.inf, 0.0, 1
    while total < seconds:
        began = time.perf_counter()
        for _ in range(batch):
            expm(a)
        took = time.perf_counter() - began
        best, total = min(best, took / batch), total + took
        if took < 2e-4:
            batch *= 2
    return best


def main() -> None:
    for line in sys.stdin:
        size, parts, seconds, *entries = line.split()
        a = np.array(entries, dtype=float)
        a = (a if parts == "1" else a.view(complex)).reshape(int(size), int(size))
        result = np.ascontiguousarray(expm(a)).view(float).ravel()
        print(measure(a, float(seconds)), *result.tolist(), flush=True)


main()
