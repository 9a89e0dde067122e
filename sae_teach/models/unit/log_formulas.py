"""Under the log, a household's expected income and poverty need no simulation.

Incomes are in units of the poverty line, so the line is at 0 on the log scale. `centre` is a
household's predicted log income, and `effect_sd` the standard deviation of each area's effect,
given the sample. The results are the mean, the headcount, the gap and, if `count` is 4, the
severity.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from sae_teach._types import FloatArray, IntArray
from sae_teach.models.unit.errors import Errors

Expected = Callable[[FloatArray, IntArray], list[FloatArray]]
_SD_POINTS, _STEPS_PER_SD, _MOST_STEPS = 9, 64, 4096


def lognormal(centre: FloatArray, sd: FloatArray, count: int) -> list[FloatArray]:
    """The expected income, chance of poverty and poverty gap, if log income is normal.

    Incomes are in units of the poverty line. `centre` and `sd` are the mean and the standard
    deviation of each household's log income, so `centre` is its mean less the log of the line.
    `count` is the number of results: 3, or 4 to add the severity.
    """
    a, mean = -centre / sd, np.exp(centre + sd**2 / 2)
    poor = ndtr(a)
    income_if_poor = mean * ndtr(a - sd)  # the mean of income × being poor
    found = [mean, poor, poor - income_if_poor]
    if count > 3:
        found.append(poor - 2 * income_if_poor + mean**2 * np.exp(sd**2) * ndtr(a - 2 * sd))
    return found


def expectations(errors: Errors, effect_sd: FloatArray, centre: FloatArray, count: int) -> Expected:
    """A function from some households' centres and areas to what is expected of each."""
    if errors.normal:
        sd = np.sqrt(errors.sigma2 + effect_sd**2)
        return lambda centre, area: lognormal(centre, sd[area], count)

    # Every household has the same residuals, so one table serves all. Its columns are centres,
    # and its rows values of effect_sd. Each household is read off between its neighbours.
    e, chances = errors.residuals, errors.chances
    low = max(centre.min(), -e.max() - 8 * effect_sd.max() - 15)  # beyond these, nothing changes
    high = max(min(centre.max(), -e.min() + 8 * effect_sd.max() + 0.1), low)
    sd = float(np.sqrt(chances @ e**2))
    step = max(sd / _STEPS_PER_SD, float(high - low + np.ptp(e)) / _MOST_STEPS)
    width = int((high - low) / step) + 2
    sd_grid = np.linspace(effect_sd.min(), effect_sd.max(), _SD_POINTS)
    table = _averaged(e, chances, low, step, width, np.maximum(sd_grid, 1e-9), count)
    place = (_SD_POINTS - 1) * (effect_sd - effect_sd.min()) / (np.ptp(effect_sd) or 1)
    row = np.minimum(place.astype(int), _SD_POINTS - 2)
    start, up, mean_factor = (
        row * width,
        place - row,
        np.exp(effect_sd**2 / 2) * (chances @ np.exp(e)),
    )
    # Within a cell of the table the value is a + b across + c up + d across up.
    rise = np.diff(table, axis=1)
    a, c = table[:, :-1], rise
    b, d = (np.diff(each, axis=2, append=each[..., -1:]) for each in (a, c))
    cells = np.stack([a, b, c, d], axis=1).reshape(count - 1, 4, -1)

    def expected(centre: FloatArray, area: IntArray) -> list[FloatArray]:
        across = (np.clip(centre, low, high) - low) / step
        column, v = across.astype(int), up[area]
        across, i = across - column, start[area] + column
        poverty = [a[i] + b[i] * across + v * (c[i] + d[i] * across) for a, b, c, d in cells]
        return [np.exp(centre) * mean_factor[area], *poverty]

    return expected


def _averaged(
    e: FloatArray, chances: FloatArray, low: float, step: float, width: int,
    effect_sds: FloatArray, count: int,
) -> FloatArray:  # fmt: skip
    """Average the lognormal formulas over the residuals, for centres `step` apart from `low`."""
    place = (e - e.min()) / step
    below = place.astype(int)
    bins = below.max() + 2  # each residual is shared between the two nearest steps
    mass = np.bincount(below, chances * (below + 1 - place), bins)
    mass += np.bincount(below + 1, chances * (place - below), bins)
    points = low + e.min() + step * np.arange(width + bins - 1)
    _, *poverty = lognormal(np.minimum(points, 300), effect_sds[:, None], count)
    return np.array([[np.correlate(row, mass) for row in each] for each in poverty])
