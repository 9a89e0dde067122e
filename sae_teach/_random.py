"""Random draws that do not depend on NumPy's version."""

import numpy as np
from numpy.typing import ArrayLike

from sae_teach._types import FloatArray


def binomial(
    rng: np.random.Generator, n: ArrayLike, p: ArrayLike, shape: tuple[int, ...]
) -> FloatArray:
    """By the inverse distribution function. NumPy 2.4 and 2.5 give different binomial draws."""
    from scipy.stats import binom  # slow to import

    return binom.ppf(1 - rng.random(shape), n, p)
