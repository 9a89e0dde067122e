"""Sample an area frame as ESPAC does: allocation, zones, replicates and expansion factors."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import phrase, tr
from sae_teach._types import FloatArray, Seed
from sae_teach.design._stages import group_sizes

RATES = {"1a": 0.015, "1b": 0.015, "2": 0.012, "3": 0.04}
PER_ZONE = 5


def allocate_segments(
    frame: pd.DataFrame,
    size: str = "segments",
    *,
    stratum: str = "stratum",
    rates: Mapping[str, float] = RATES,
) -> pd.Series:
    """The number of segments to sample in each row of `frame`, a province and stratum.

    It is size × rate, rounded down, then up to a multiple of 5; at least 10 and at most size.

    >>> frame = pd.DataFrame({"stratum": ["1a", "2", "3"], "segments": [10_067, 397, 1]})
    >>> allocate_segments(frame).tolist()
    [155, 10, 1]
    """
    checks.table(frame, "frame")
    N, strata = checks.numbers(frame, size, frame.index), checks.labels(frame, stratum)
    checks.refuse(
        (N < 0) | (N % 1 != 0),
        frame.index,
        "{size!r} is not a count for {where}. Correct it.",
        size=size,
    )
    rate = strata.map(rates).to_numpy(dtype=float)
    checks.refuse(
        ~((rate > 0) & (rate <= 1)), strata, "rates has no rate for {where}. 1.5% is 0.015."
    )
    n = PER_ZONE * np.ceil(np.floor(N * rate + 1e-9) / PER_ZONE)
    return pd.Series(np.minimum(np.maximum(n, 2 * PER_ZONE), N).astype(int), frame.index, name="n")


def selection_zones(segments: pd.DataFrame, by: str | list[str] = "stratum") -> pd.DataFrame:
    """Cut each stratum, in the table's order, into zones that will give five segments each.

    `by` names the columns that define a stratum, and must include "stratum". The sample sizes
    are those of `allocate_segments`. The segments gain ``zone`` and ``zone_size``.

    >>> zones = selection_zones(pd.DataFrame({"stratum": ["3"] * 11}))
    >>> zones.groupby("zone").size().tolist()
    [6, 5]
    """
    checks.table(segments, "segments")
    keys = pd.DataFrame(
        {n: checks.labels(segments, n) for n in ([by] if isinstance(by, str) else by)}
    )
    strata = keys.groupby(list(keys.columns), sort=False)
    counts = strata.size().reset_index(name="segments")
    N, h = counts["segments"].to_numpy(), strata.ngroup().to_numpy()
    zones = np.maximum(allocate_segments(counts).to_numpy() // PER_ZONE, 1)
    zone = (np.cumsum(zones) - zones)[h] + strata.cumcount().to_numpy() * zones[h] // N[h]
    return segments.assign(zone=zone, zone_size=np.bincount(zone)[zone])


def select_replicates(
    segments: pd.DataFrame, *, zone: str = "zone", replicates: int = 9, seed: Seed = None
) -> pd.DataFrame:
    """Draw segments in each zone, one after another without replacement, and number them.

    Returns a row for each zone and ``replicate``. A zone that runs out starts over in the same
    order, so any five replicates in a row are a simple random sample of it.
    """
    checks.area_index(segments, None)
    replicates, rng = checks.whole_number("replicates", replicates), np.random.default_rng(seed)
    h, _ = checks.groups(segments, zone)
    M = np.bincount(h)
    places = np.zeros((len(M), replicates), dtype=np.intp)
    for r in range(replicates):
        place = rng.integers(np.maximum(M - r, 1))
        for earlier in np.sort(places[:, :r]).T:  # step over the segments already drawn
            place += place >= earlier
        places[:, r] = np.where(r < M, place, places[np.arange(len(M)), r % M])
    rows = np.argsort(h, kind="stable")[(np.cumsum(M) - M)[:, None] + places]
    return segments.iloc[rows.ravel()].assign(replicate=np.tile(range(1, replicates + 1), len(M)))


def rotate(selected: pd.DataFrame, year: int, *, first_year: int = 2014) -> pd.DataFrame:
    """One year's sample: replicates 1 to 5 in the first year, 2 to 6 in the next, and so on."""
    checks.table(selected, "selected")
    replicate = checks.numbers(selected, "replicate", selected.index)
    first = checks.whole_number("year", year, first_year) - first_year + 1
    if first + PER_ZONE - 1 > replicate.max():
        raise ValueError(
            tr(
                "{year} needs replicates up to {last}. Select more.",
                year=year,
                last=first + PER_ZONE - 1,
            )
        )
    sample = selected[(replicate >= first) & (replicate < first + PER_ZONE)]
    return sample[~sample.index.duplicated()]


def expansion_factors(
    sample: pd.DataFrame,
    *,
    zone: str = "zone",
    size: str = "zone_size",
    refused: str | None = None,
    surveyed: str | float = 1,
    subdivisions: str | float = 0,
    province_ratio: str | float = 1,
    field_ratio: str | float = 1,
) -> pd.DataFrame:
    """Return the responding segments, with their ``weight`` and its factors.

    The weight is ``base`` (the zone's segments over its sampled ones), times five adjustments.

    Parameters
    ----------
    sample : DataFrame
        One row per sampled segment, refusals included.
    zone, size : str
        The selection zone, and its number of segments.
    refused : str, optional
        True where nothing was collected. ``alpha1`` is sampled over responding segments.
    surveyed : str or float
        The share of the segment's land that answered. ``alpha2`` is its inverse.
    subdivisions : str or float
        How many times the segment was quartered: 0, 1 or 2. ``alpha3`` is 1, 4 or 16.
    province_ratio : str or float
        ``delta``: the province's true area over its area on the grid.
    field_ratio : str or float
        ``theta``: the segment's area on the map over its area as declared in the field.

    Examples
    --------
    >>> sample = pd.DataFrame({"zone": 1, "zone_size": 300, "no": [True] + [False] * 4})
    >>> expansion_factors(sample, refused="no", subdivisions=1)["weight"].tolist()
    [300.0, 300.0, 300.0, 300.0]
    """
    checks.table(sample, "sample")
    h, zones = checks.groups(sample, zone)
    n = np.bincount(h)
    M = group_sizes(sample, size, h, zones, n)
    answered = np.ones(len(h), dtype=bool) if refused is None else ~checks.flags(sample, refused)
    m = np.bincount(h, answered)
    checks.refuse(
        m == 0,
        zones,
        "No segment responded for {where}. Merge it with a neighbouring zone of the same stratum, "
        "and add up their sizes.",
    )
    sample, h = sample[answered], h[answered]

    def read(value: str | float, most: float = np.inf) -> FloatArray:
        values = checks.column_or_number(sample, value, sample.index)
        message = (
            phrase("{value!r} is not above 0 for {where}. Correct it.")
            if most > 1
            else phrase("{value!r} is not above 0 and at most 1 for {where}. Correct it.")
        )
        checks.refuse((values <= 0) | (values > most), sample.index, message, value=value)
        return values

    times = checks.column_or_number(sample, subdivisions, sample.index)
    checks.refuse(
        ~np.isin(times, [0, 1, 2]),
        sample.index,
        "subdivisions is wrong for {where}. Use 0, 1 or 2.",
    )
    factors = {
        "base": (M / n)[h],
        "alpha1": (n / m)[h],
        "alpha2": 1 / read(surveyed, most=1),
        "alpha3": 4.0**times,
        "delta": read(province_ratio),
        "theta": read(field_ratio),
    }
    return sample.assign(**factors, weight=np.prod(list(factors.values()), axis=0))
