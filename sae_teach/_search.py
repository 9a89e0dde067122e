"""Find the highest point of a curve that may have several peaks."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from sae_teach._types import FloatArray


def highest_point(height: Callable[[float], float], grid: FloatArray) -> float:
    """Refine every peak of a coarse grid, and keep the highest. It can be an end of the grid."""

    def refine(low: float, high: float) -> tuple[float, float]:
        search = minimize_scalar(
            lambda share: -height(low + share * (high - low)),
            bounds=(0, 1), method="bounded", options={"xatol": 1e-6},
        )  # fmt: skip
        return -search.fun, low + search.x * (high - low)

    values = np.array([height(point) for point in grid])
    padded = np.pad(values, 1, constant_values=-np.inf)
    found = []
    for i in np.flatnonzero((values > padded[:-2]) & (values >= padded[2:])).tolist():
        peak = refine(grid[max(i - 1, 0)], grid[min(i + 1, len(grid) - 1)])
        found.append(peak if peak[0] > values[i] + 1e-10 else (values[i], grid[i]))
    return float(max(found)[1])
