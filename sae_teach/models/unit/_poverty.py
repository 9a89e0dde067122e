"""Predict poverty by simulating the people who were not sampled. Arrays in, arrays out."""

from dataclasses import dataclass

import numpy as np

from sae_teach._search import highest_point
from sae_teach._types import FloatArray, IntArray
from sae_teach.models._scale import working_scale
from sae_teach.models._transformations import Transformation
from sae_teach.models.unit._two_variances import UnitModel, fit_units

INDICATORS = ["mean", "headcount", "gap"]
LAMBDAS = np.linspace(-2, 2, 5)
_DONORS = 5  # on each side, in the wild bootstrap


def indicators(y: FloatArray, area: IntArray, D: int, line: float) -> FloatArray:
    """Each area's mean, share under the line, and mean shortfall as a share of the line."""
    n = np.bincount(area, minlength=D)
    sums = [np.bincount(area, each, D) for each in (y, y < line, np.maximum(1 - y / line, 0))]
    return np.array(sums) / np.where(n > 0, n, np.nan)


@dataclass(frozen=True)
class PovertyProblem:
    """All that stays the same from one bootstrap replicate to the next."""

    X: FloatArray  # of the sample
    area: IntArray
    census_X: FloatArray
    census_area: IntArray
    D: int
    seen: IntArray | None  # each sampled unit's row in the census, if that is known
    line: float
    transform: str | None
    lam: float | None
    shift: float
    unit: float
    draws: int

    def fit(self, y: FloatArray) -> tuple[Transformation, UnitModel]:
        """Choose lambda by ML with the Jacobian, if need be, and then fit by REML."""

        def loglik(lam: float) -> float:
            T = working_scale(self.transform, lam, self.shift, self.unit)
            fitted = fit_units(T.forward(y), self.X, self.area, self.D, "ml")
            return fitted.loglik + np.log(T.derivative(y)).sum()

        search = self.transform == "box_cox" and self.lam is None
        lam = highest_point(loglik, LAMBDAS) if search else self.lam
        T = working_scale(self.transform, lam, self.shift, self.unit)
        return T, fit_units(T.forward(y), self.X, self.area, self.D, "reml")

    def predict(
        self, y: FloatArray, T: Transformation, model: UnitModel, rng: np.random.Generator
    ) -> FloatArray:
        """Average the indicators over simulated censuses, holding only one at a time."""
        centre = self.census_X @ model.beta + model.effect[self.census_area]
        ceiling, total = self._ceiling(T, centre), np.zeros((len(INDICATORS), self.D))
        for _ in range(self.draws):
            u = rng.normal(0, np.sqrt(model.sigma2_u * (1 - model.gamma)))
            e = rng.normal(0, np.sqrt(model.sigma2_e), len(centre))
            census = T.inverse(np.minimum(centre + u[self.census_area] + e, ceiling))
            if self.seen is not None:
                census[self.seen] = y
            total += indicators(census, self.census_area, self.D, self.line)
        return total / self.draws

    def bootstrap_error(
        self, y: FloatArray, T: Transformation, model: UnitModel, wild: bool,
        rng: np.random.Generator,
    ) -> FloatArray:  # fmt: skip
        """Simulate a census from the model, survey it, and repeat the whole estimation."""
        u = rng.normal(0, np.sqrt(model.sigma2_u), self.D)
        fitted = self.X @ model.beta + model.effect[self.area]
        residuals = T.forward(y) - fitted

        def people(X: FloatArray, area: IntArray) -> FloatArray:
            centre = X @ model.beta + u[area]
            e = _wild(centre, fitted, residuals, rng) if wild else rng.standard_normal(len(X))
            z = np.minimum(centre + np.sqrt(model.sigma2_e) * e, self._ceiling(T, centre))
            lowest = -np.inf if self.transform is None else 1e-6 * self.unit - self.shift
            return np.maximum(T.inverse(z), lowest)

        census = people(self.census_X, self.census_area)
        again = people(self.X, self.area) if self.seen is None else census[self.seen]
        truth = indicators(census, self.census_area, self.D, self.line)
        return self.predict(again, *self.fit(again), rng) - truth

    def _ceiling(self, T: Transformation, centre: FloatArray) -> FloatArray:
        """Box-Cox with a negative lambda reaches infinity, so stop at 100 times the median."""
        return T._ceiling(np.minimum(centre, T._ceiling(np.zeros(1))))


def _wild(
    centre: FloatArray, fitted: FloatArray, residuals: FloatArray, rng: np.random.Generator
) -> FloatArray:
    """Borrow the standardised residual of a sampled unit with a like prediction; flip a coin."""
    fitted = fitted.round(9)  # so that rounding error cannot decide the order of equals
    order = rng.permutation(len(fitted))  # breaks ties afresh each time
    order = order[np.argsort(fitted[order], kind="stable")]
    first, last = (np.searchsorted(fitted[order], centre, side) for side in ("left", "right"))
    near = rng.integers(np.maximum(first - _DONORS, 0), np.minimum(last + _DONORS, len(order)))
    standard = (residuals - residuals.mean()) / residuals.std()
    return standard[order[near]] * rng.choice([-1, 1], len(centre))
