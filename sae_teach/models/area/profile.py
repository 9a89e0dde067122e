"""Choose a transformation's lambda by its profile likelihood."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._results import Z95
from sae_teach._search import highest_point
from sae_teach._types import FloatArray
from sae_teach.models.area.area_variance import estimate_area_variance, log_likelihood
from sae_teach.models.scale import delta_method, working_scale


@dataclass(frozen=True)
class Profile:
    """The likelihood of the sampled areas' y as a function of lambda."""

    name: str
    y: FloatArray
    X: FloatArray
    psi: FloatArray
    shift: float
    unit: float

    def loglik(self, lam: float) -> float:
        """Fit by ML on this scale. The Jacobian makes the result a likelihood of y itself."""
        T = working_scale(self.name, float(lam), self.shift, self.unit)
        z, psi = delta_method(T, self.y, self.psi)
        sigma2_u, _ = estimate_area_variance(z, self.X, psi, "ml")
        return log_likelihood(sigma2_u, z, self.X, psi) + np.log(T.derivative(self.y)).sum()

    def grid(self, points: int) -> FloatArray:
        """Values of lambda across the range that is searched."""
        if self.name == "log_shift":
            width = np.ptp(self.y) or np.sqrt(self.psi.mean())
            return width * np.geomspace(1e-3, 1e2, points) - self.y.min()
        return np.linspace(-2 if self.name == "box_cox" else 0, 2, points)

    @cached_property
    def best(self) -> float:
        return highest_point(self.loglik, self.grid(13))

    @cached_property
    def curve(self) -> pd.Series:
        grid = pd.Index(np.union1d(self.grid(81), [self.best]), name="lam")
        return pd.Series([self.loglik(lam) for lam in grid], grid, name="loglik")

    @cached_property
    def interval(self) -> tuple[float, float]:
        """The lambdas that a likelihood-ratio test at 5% does not reject, within the range."""
        cut = self.loglik(self.best) - Z95**2 / 2
        grid = self.curve.index.to_numpy()
        inside = np.flatnonzero(self.curve.to_numpy() >= cut)

        def end(last: int, beyond: int) -> float:
            if not 0 <= beyond < len(grid):
                return float(grid[last])
            a, b = grid[last], grid[beyond]
            return brentq(lambda lam: self.loglik(lam) - cut, a, b, xtol=1e-9 * abs(a - b))

        return end(inside[0], inside[0] - 1), end(inside[-1], inside[-1] + 1)

    def warn_at_edge(self) -> None:
        low, high = self.grid(2)
        if self.best in (low, high):
            checks.warn(
                tr(
                    "lambda = {lam:g} is at the edge of the range searched for {name}, {low:g} to "
                    "{high:g}. Look at .profile, and consider fixing lam or another "
                    "transformation.",
                    lam=self.best,
                    name=self.name,
                    low=low,
                    high=high,
                )
            )
