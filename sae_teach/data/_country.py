"""A simulated country on Ecuador's map: a census with no incomes, and a household survey."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._types import FloatArray, IntArray, Seed
from sae_teach.data._catalogue import load
from sae_teach.design import inclusion_probabilities

_SECTOR, _VISITS = 80, 12  # households in a census sector, and those that the survey visits
# Each source of income: the period that it is reported for, and those periods in a month.
_SOURCES = {
    "wages": ("week", 52 / 12),
    "own business": ("month", 1.0),
    "harvest": ("year", 1 / 12),
    "transfers": ("month", 1.0),
}


@dataclass(frozen=True, repr=False, eq=False)
class Country:
    """The outcome of `country_simulated`.

    Attributes
    ----------
    census : DataFrame
        One row per household: ``province``, ``canton`` (a code), ``sector``, ``urban``,
        ``persons``, ``children``, ``workers``, the head's years of ``schooling``, ``rooms``,
        ``internet``, and ``floor`` (1 earth, 2 cement, 3 tile).
    truth : Series
        Each household's income per person, in dollars a month. No office would have it.
    """

    census: pd.DataFrame
    truth: pd.Series
    _on_benefit: np.ndarray

    def survey(
        self, *, sectors: int = 500, favour: float = 3.0, seed: Seed = None
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Draw a two-stage survey, and return its two files.

        The provinces are the strata. They share the `sectors` out by the root of their sizes,
        with two or more each. In a sampled sector 12 households are visited, and one that draws a
        benefit for the poor is `favour` times as likely to be among them. Households refuse more
        in towns, and less if they draw the benefit.

        Returns
        -------
        households : DataFrame
            One row per visit: ``household`` (its row in the census), the census's columns,
            ``benefit``, ``answered`` and the design ``weight``. The ``canton`` is a number here,
            and ``floor`` runs the other way: 1 tile, 2 cement, 3 earth.
        incomes : DataFrame
            One row for each ``source`` of each household that answered, with the ``amount`` for
            the ``period``: a week, a month or a year.
        """
        sectors = checks.whole_number("sectors", sectors)
        if not (checks.is_number(favour) and favour > 0):
            raise ValueError(f"favour must be a number above 0; got {favour!r}.")
        rng = np.random.default_rng(seed)
        rows, weight = self._visits(sectors, favour, rng)
        table, benefit = self.census.iloc[rows], self._on_benefit[rows]
        answered = rng.random(len(rows)) > (0.07 + 0.15 * table["urban"]) * (1 - 0.6 * benefit)
        households = table.assign(
            canton=table["canton"].astype(int), floor=4 - table["floor"],
            benefit=benefit.astype(int), answered=answered, weight=weight,
        ).reset_index()  # fmt: skip
        total = (self.truth * self.census["persons"]).iloc[rows]
        return households, _by_source(table[answered], total[answered], rng)

    def _visits(
        self, sectors: int, favour: float, rng: np.random.Generator
    ) -> tuple[IntArray, FloatArray]:
        """The visited rows, and their weights."""
        size = np.bincount(self.census["sector"])
        start = np.cumsum(size) - size
        province = pd.factorize(self.census["province"].iloc[start])[0]
        root = np.sqrt(np.bincount(province))
        rows, weights = [], []
        for h, wanted in enumerate(sectors * root / root.sum()):
            own = np.flatnonzero(province == h)
            count = min(max(round(wanted), 2), len(own))
            for sector in np.sort(rng.permutation(own)[:count]):
                homes = start[sector] + rng.permutation(size[sector])
                pi = inclusion_probabilities(np.where(self._on_benefit[homes], favour, 1), _VISITS)
                steps = rng.random() + np.arange(_VISITS)
                chosen = np.searchsorted(np.cumsum(pi) - pi, steps, side="right") - 1
                rows.append(homes[chosen])
                weights.append(len(own) / count / pi[chosen])
        order = np.argsort(np.concatenate(rows))
        return np.concatenate(rows)[order], np.concatenate(weights)[order]

    def __repr__(self) -> str:
        cantons = self.census["canton"].nunique()
        return tr(
            "A simulated country: {households:,} households in {cantons} cantons",
            households=len(self.census),
            cantons=cantons,
        )


def country_simulated(
    *, tails: bool = True, neighbourhoods: float = 0.05, seed: Seed = 2010
) -> Country:
    """Invent a country of about 200,000 households, on the map of Ecuador's 218 cantons.

    The log of income per person is a regression, plus effects for the canton and for the census
    sector, plus the household's own error. Only the map, its codes and its names are real.

    Parameters
    ----------
    tails : bool
        Whether one household in ten has a far larger error than the rest. If not, the errors
        are normal, with the same variance.
    neighbourhoods : float
        The standard deviation of the sectors' effects. A model allows for them if given ``psu``.

    Examples
    --------
    >>> country = country_simulated()
    >>> households, incomes = country.survey(sectors=100, seed=1)
    >>> country.census["canton"].nunique(), list(incomes)
    (218, ['household', 'source', 'amount', 'period'])
    """
    if not (checks.is_number(neighbourhoods) and neighbourhoods >= 0):
        raise ValueError(f"neighbourhoods must be a number, 0 or more; got {neighbourhoods!r}.")
    rng, cantons = np.random.default_rng(seed), load("ecuador_cantons")
    # Squeezing the real populations leaves the smallest canton a few sectors.
    size = cantons["population"].fillna(cantons["population"].median()).to_numpy() ** 0.6
    sectors = np.maximum(np.rint(size / size.sum() * 200_000 / _SECTOR), 2).astype(int)
    D, province = len(cantons), pd.factorize(cantons["province"])[0]
    large = np.log(size / np.median(size))
    progress = 0.3 * rng.standard_normal(D)[province] + 0.4 * rng.standard_normal(D) + 0.3 * large

    in_canton = np.repeat(np.arange(D), sectors)
    town = rng.random(len(in_canton)) < expit(0.8 * large + progress - 0.5)[in_canton]
    sector = np.repeat(np.arange(len(town)), rng.integers(_SECTOR - 20, _SECTOR + 21, len(town)))
    d, urban = in_canton[sector], town[sector].astype(int)
    status = 0.6 * progress[d] + 0.6 * urban + rng.standard_normal(len(d))
    census = _households(status, rng)
    places = cantons[["province", "code"]].iloc[d].reset_index(drop=True)
    census = pd.concat([places.assign(sector=sector, urban=urban), census], axis=1)
    census = pd.DataFrame(census).rename(columns={"code": "canton"}).rename_axis("household")

    regression = census.eval(
        "3.55 + 0.12 * urban - 0.09 * persons + 0.6 * workers / persons + 0.035 * schooling"
        " + 0.04 * rooms + 0.15 * internet + 0.13 * floor"
    ) + 0.07 * census.groupby("canton")["schooling"].transform("mean")
    wide = np.where(rng.random(len(d)) < 0.1, 1.1, 0.33)
    z = (
        np.asarray(regression)
        + 0.13 * rng.standard_normal(D)[d]
        + neighbourhoods * rng.standard_normal(len(town))[sector]
        + rng.standard_normal(len(d)) * (wide if tails else np.sqrt(0.1 * 1.1**2 + 0.9 * 0.33**2))
    )
    on_benefit = z + 0.3 * rng.standard_normal(len(d)) < np.log(95)  # the office errs too
    return Country(census, pd.Series(np.exp(z), census.index, name="welfare"), on_benefit)


def _households(status: FloatArray, rng: np.random.Generator) -> pd.DataFrame:
    """Each of a household's traits follows its standing, which no census asks about."""

    def trait(middle: float, slope: float, spread: float, low: int, high: int) -> IntArray:
        value = middle + slope * status + spread * rng.standard_normal(len(status))
        return np.clip(np.rint(value), low, high).astype(int)

    adults, children = trait(2.2, 0, 0.9, 1, 6), trait(1.6, -0.4, 1.3, 0, 8)
    return pd.DataFrame(
        {
            "persons": adults + children,
            "children": children,
            "workers": np.minimum(trait(1.4, 0.15, 0.9, 0, 6), adults),
            "schooling": trait(7.5, 2.4, 3, 0, 20),
            "rooms": trait(3, 0.6, 1.1, 1, 9),
            "internet": trait(0.2, 0.4, 0.5, 0, 1),
            "floor": trait(2, 0.5, 0.5, 1, 3),
        }
    )


def _by_source(
    households: pd.DataFrame, total: pd.Series, rng: np.random.Generator
) -> pd.DataFrame:
    """Split each household's monthly income among its sources."""
    works, rural = households["workers"].to_numpy() > 0, households["urban"].to_numpy() == 0
    chances = np.column_stack([0.7 * works, 0.3 * works, 0.6 * rural, 0.4 + 0 * works])
    shares = (rng.random(chances.shape) < chances) * rng.uniform(0.2, 1, chances.shape)
    shares[shares.sum(axis=1) == 0, -1] = 1
    row, source = np.nonzero(shares)
    monthly = total.to_numpy()[row] * shares[row, source] / shares.sum(axis=1)[row]
    periods, in_a_month = (np.array(each) for each in zip(*_SOURCES.values(), strict=True))
    return pd.DataFrame(
        {
            "household": households.index[row],
            "source": np.array(list(_SOURCES))[source],
            "amount": np.maximum(monthly / in_a_month[source], 0.01).round(2),
            "period": periods[source],
        }
    )
