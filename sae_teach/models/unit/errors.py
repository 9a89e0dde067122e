"""The units' errors: normal, or shaped like the residuals. Arrays in, arrays out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sae_teach._types import FloatArray

_DONORS = 5  # on each side, in the wild bootstrap


@dataclass(frozen=True)
class Errors:
    """The errors of one fit. `w` holds the survey weights, if there are any."""

    normal: bool
    sigma2: float
    residuals: FloatArray
    fitted: FloatArray
    w: FloatArray | None

    @cached_property
    def chances(self) -> FloatArray:
        w = np.ones(len(self.residuals)) if self.w is None else self.w
        return w / w.sum()

    @cached_property
    def _repeated_residuals(self) -> FloatArray:
        """Each residual, repeated in proportion to its weight, which makes drawing quick."""
        if self.w is None:
            return self.residuals
        order, size = np.argsort(self.residuals), max(2**16, 32 * len(self.w))
        ends = np.rint(size * np.cumsum(self.chances[order])).astype(int)
        return np.repeat(self.residuals[order], np.diff(ends, prepend=0))

    def draw(self, count: int, rng: np.random.Generator) -> FloatArray:
        if self.normal:
            return rng.normal(0, np.sqrt(self.sigma2), count)
        return self._repeated_residuals[rng.integers(len(self._repeated_residuals), size=count)]

    def wild(self, centre: FloatArray, rng: np.random.Generator) -> FloatArray:
        """Borrow the residual of a sampled unit with a like prediction.

        For normal errors it is scaled to their variance, and a coin decides its sign.
        """
        fitted = self.fitted.round(9)  # so that rounding error cannot decide the order of equals
        order = rng.permutation(len(fitted))  # breaks ties afresh each time
        order = order[np.argsort(fitted[order], kind="stable")]
        first, last = (np.searchsorted(fitted[order], centre, side) for side in ("left", "right"))
        first, last = np.maximum(first - _DONORS, 0), np.minimum(last + _DONORS, len(order))
        if self.w is None:
            near = rng.integers(first, last)
        else:
            edges = np.append(0, np.cumsum(self.chances[order]))
            near = np.searchsorted(edges[1:-1], rng.uniform(edges[first], edges[last]), "right")
        if not self.normal:
            return self.residuals[order[near]]
        centred = self.residuals - self.chances @ self.residuals
        scaled = centred * np.sqrt(self.sigma2 / (self.chances @ centred**2))
        return scaled[order[near]] * rng.choice([-1, 1], len(centre))
