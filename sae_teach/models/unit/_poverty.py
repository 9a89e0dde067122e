"""Predict poverty for the people who were not sampled, and bootstrap. Arrays in, arrays out."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sae_teach._language import tr
from sae_teach._progress_bar import repeat
from sae_teach._search import highest_point
from sae_teach._types import FloatArray, IntArray
from sae_teach.models.scale import working_scale
from sae_teach.models.transformations import Transformation
from sae_teach.models.unit._sample import Units
from sae_teach.models.unit.errors import Errors
from sae_teach.models.unit.indicators import Indicators, People, contributions
from sae_teach.models.unit.log_formulas import expectations
from sae_teach.models.unit.two_variances import UnitModel, effect_given_sample

LAMBDAS = np.linspace(-2, 2, 5)


class Fitted(NamedTuple):
    """One survey's outcomes, and all that follows from them."""

    y: FloatArray
    T: Transformation
    model: UnitModel
    errors: Errors
    regression: FloatArray  # x'beta, for each row of the census


@dataclass(frozen=True, kw_only=True)
class PovertyProblem:
    """All that stays the same from one bootstrap replicate to the next."""

    units: Units
    X: FloatArray  # of the sample
    census: People
    census_X: FloatArray
    to_census: FloatArray  # turns coefficients of X into coefficients of census_X
    link: tuple[IntArray, IntArray]  # the rows that are known to be the same: sample's, census's
    census_psu: IntArray | None  # the sampled PSUs are numbered first
    psus_named: bool  # by the census
    psu_size: float | None
    indicators: Indicators
    transform: str | None
    lam: float | None
    shift: float
    unit: float
    normal: bool
    draws: int
    by_formula: bool

    def fit(self, y: FloatArray) -> Fitted:
        """Choose lambda by ML with the Jacobian, if need be, and then fit by REML."""
        units = self.units

        def loglik(lam: float) -> float:
            T = working_scale(self.transform, lam, self.shift, self.unit)
            fitted = units.fit(T.forward(y), self.X, "ml", weighted=False)
            return fitted.loglik + np.log(T.derivative(y)).sum()

        search = self.transform == "box_cox" and self.lam is None
        lam = highest_point(loglik, LAMBDAS) if search else self.lam
        T = working_scale(self.transform, lam, self.shift, self.unit)
        z = T.forward(y)
        model = units.fit(z, self.X, "reml")
        fitted = self.X @ model.beta + units.effects(model)
        residuals = (z - fitted) / units.residual_sd(model)
        errors = Errors(self.normal, model.sigma2_e, residuals, fitted, units.w)
        return Fitted(y, T, model, errors, self.census_X @ (self.to_census @ model.beta))

    def predict(self, fit: Fitted, rng: np.random.Generator, progress: bool = False) -> FloatArray:
        """Each indicator's expected value, given the sample."""
        effect, effect_sd = effect_given_sample(fit.model.first(self.census.D))
        shared_sd = effect_sd
        if (psus := fit.model.psus) is not None:
            # Outside the sampled PSUs v is wholly unknown. Inside one, its sample tells of u + v.
            kept, unknown = 1 - psus.gamma, effect_given_sample(fit.model)[1] ** 2
            inside = kept**2 * unknown[psus.area] + kept * psus.sigma2
            shared_sd = np.sqrt(np.append(effect_sd**2 + psus.sigma2, inside))
            effect = np.append(effect, fit.model.effect[psus.area] + psus.effect)
        centre = fit.regression + effect[self._place]
        if not self.by_formula:
            return self._simulated(fit, centre, effect_sd, rng, progress)
        found = [self._expected(fit, centre, shared_sd)]
        if self.indicators.others:
            found.append(self._simulated(fit, centre, effect_sd, rng, progress))
        return np.vstack(found)

    @cached_property
    def _place(self) -> IntArray:
        """For each census row, its area; or, in a sampled PSU, D plus that PSU's number."""
        census, psu = self.census, self.census_psu
        if psu is None:
            return census.area
        return np.where(psu < len(self.units.psus), census.D + psu, census.area)

    def _psu_effects(self, sigma2: float, rng: np.random.Generator) -> FloatArray:
        """A new effect for every PSU, of the survey or of the census."""
        last = 0 if self.census_psu is None else self.census_psu.max()
        return rng.normal(0, np.sqrt(sigma2), max(len(self.units.psus), last + 1))

    def bootstrap_error(self, fit: Fitted, wild: bool, rng: np.random.Generator) -> FloatArray:
        """Simulate a census from the model, survey it, and repeat the whole estimation."""
        u = rng.normal(0, np.sqrt(fit.model.sigma2_u), len(self.units.areas))
        lowest = -np.inf if self.transform is None else 1e-6 * self.unit - self.shift

        def people(centre: FloatArray) -> FloatArray:
            e = fit.errors.wild(centre, rng) if wild else fit.errors.draw(len(centre), rng)
            return np.maximum(_incomes(fit.T, centre, e), lowest)

        in_census, in_sample = u[self.census.area], u[self.units.position]
        if fit.model.psus is not None and self.units.clusters is not None:
            v = self._psu_effects(fit.model.psus.sigma2, rng)
            in_census += v[self.census_psu]
            in_sample += v[self.units.clusters.psu]
        census = people(fit.regression + in_census)
        ours, theirs = self.link
        again: FloatArray = np.empty(len(self.X))
        if len(ours) < len(again):
            again = people(self.X @ fit.model.beta + in_sample)
        again[ours] = census[theirs]
        return self.predict(self.fit(again), rng) - self.census.measure(census, self.indicators)

    def _simulated(
        self, fit: Fitted, centre: FloatArray, effect_sd: FloatArray,
        rng: np.random.Generator, progress: bool,
    ) -> FloatArray:  # fmt: skip
        """Average the indicators over simulated censuses, holding only one at a time."""
        measure = self.census.others if self.by_formula else self.census.measure
        ours, theirs = self.link
        total: FloatArray = np.zeros(1)
        if (psus := fit.model.psus) is not None:
            kept = np.append(np.ones(self.census.D), 1 - psus.gamma)[self._place]
        for _ in repeat(self.draws, tr("Simulated censuses"), progress):
            u = rng.normal(0, effect_sd)[self.census.area]
            if psus is not None:
                u = kept * u + np.sqrt(kept) * self._psu_effects(psus.sigma2, rng)[self.census_psu]
            census = _incomes(fit.T, centre, u + fit.errors.draw(len(centre), rng))
            census[theirs] = fit.y[ours]
            total = total + measure(census, self.indicators)
        return total / self.draws

    def _expected(self, fit: Fitted, centre: FloatArray, effect_sd: FloatArray) -> FloatArray:
        """The formulas are for y + shift, in units of the line + shift."""
        census, count, (ours, theirs) = self.census, self.indicators.count, self.link
        line = self.indicators.line + self.shift
        centre = centre - np.log(line)
        expected = expectations(fit.errors, effect_sd, centre, count)
        total: FloatArray = np.zeros(1)
        for rows in census.blocks():
            total = total + census.shares(expected(centre[rows], self._place[rows]), rows)
        if len(ours):  # swap the sampled households' predictions for what they reported
            seen = contributions((fit.y[ours] + self.shift) / line, 1, count)
            guessed = expected(centre[theirs], self._place[theirs])
            total += census.shares([a - b for a, b in zip(seen, guessed, strict=True)], theirs)
        stretch = line / self.indicators.line
        total *= np.array([line, 1, stretch, stretch**2])[:count, None]
        total[0] -= self.shift
        return total


def _incomes(T: Transformation, centre: FloatArray, error: FloatArray) -> FloatArray:
    """Box-Cox with a negative lambda reaches infinity, so stop at 100 times the median."""
    z = centre + error
    if T.lam < 0:
        z = np.minimum(z, T._ceiling(np.minimum(centre, T._ceiling(np.zeros(1)))))
    return T.inverse(z)
