"""Move direct estimates onto a transformed scale, and choose that scale's lambda."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from sae_teach import _checks as checks
from sae_teach._results import Z95
from sae_teach._search import highest_point
from sae_teach._types import FloatArray
from sae_teach.models._area_variance import estimate_area_variance, log_likelihood
from sae_teach.models._transformations import (
    Identity,
    Transformation,
    box_cox_in_units,
    transformation,
)


def check_domain(
    y: FloatArray, outcome: str, areas: pd.Index, name: str | None,
    lam: float | None, shift: float, ends_allowed: bool,
) -> None:  # fmt: skip
    """Every direct estimate needs a finite T(y) and, for the delta method, a finite slope."""
    problem = f"Column {outcome!r} is outside the domain of the {name} transformation"
    if name in ("arcsine", "logit"):
        advice = "It takes proportions from 0 to 1: divide percentages by 100."
        checks.refuse((y < 0) | (y > 1), areas, problem, advice)
        if not ends_allowed:
            advice = 'For proportions of exactly 0 or 1, use transform="arcsine" with n_eff.'
            checks.refuse((y == 0) | (y == 1), areas, problem, advice)
    elif name is not None:
        argument, added = ("lam", lam) if name == "log_shift" else ("shift", shift)
        if added is not None:
            least = 0.0 - np.nanmin(y)
            advice = f"Every y + {argument} must be above 0: any {argument} over {least:g} will do."
            checks.refuse(y + added <= 0, areas, problem, advice)


def working_scale(name: str | None, lam: float | None, shift: float, unit: float) -> Transformation:
    if name is None:
        return Identity("identity")
    if name == "box_cox" and lam is not None:
        return box_cox_in_units(lam, shift, unit)
    return transformation(name, lam, shift=shift)


def usual_box_cox(
    T: Transformation, beta: FloatArray, constant: FloatArray | None
) -> tuple[float, float, FloatArray]:
    """Box-Cox of y is stretch z + origin, with z that of y / unit. Returns those, and its beta."""
    unit = getattr(T, "unit", 1.0)
    if unit == 1 or constant is None:
        return 1.0, 0.0, beta
    stretch, origin = unit**T.lam, float(transformation("box_cox", T.lam).forward(unit))
    return stretch, origin, stretch * beta + origin * constant


def delta_method(T: Transformation, y: FloatArray, psi: FloatArray) -> tuple[FloatArray, ...]:
    """The transformed estimates and their approximate variances."""
    return T.forward(y), T.derivative(y) ** 2 * psi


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
                f"lambda = {self.best:g} is at the edge of the range searched for {self.name}, "
                f"{low:g} to {high:g}. Look at .profile, and consider fixing lam or another "
                "transformation."
            )
