"""Troubles that several cases have. Each returns what happened, its sign, repair and lesson."""

import numpy as np

from sae_teach._language import phrase, tr
from sae_teach.course.cases.world import REGIONS, World

TroubleText = tuple[str, str, str, str]
AS_A_FRACTION = phrase("The {region} region gave `{column}` as a fraction, and not in %.")


def swapped_codes(world: World, rng: np.random.Generator, pairs: int, gap: float) -> TroubleText:
    """Exchange, in the survey, the codes of areas that are `gap` of the ranking apart."""
    survey, area = world.tables["survey"], world.truth.index.name
    ranked = world.truth[survey[area].unique()].sort_values().index
    step = int(gap * len(ranked))
    low = rng.permutation(min(step, len(ranked) - step))[:pairs]
    ones, others = ranked[low], ranked[low + step]
    names = survey.groupby(area)["name"].first()
    survey[area] = survey[area].replace(dict(zip([*ones, *others], [*others, *ones], strict=True)))
    listed = "; ".join(
        tr("{one} and {other}", one=names[a], other=names[b])
        for a, b in zip(ones, others, strict=True)
    )
    return (
        tr("In the survey, these places have each other's codes: {listed}.", listed=listed),
        tr("Every code is a valid one, but it does not go with the name in the same row."),
        tr("Look each code up again from the name, which was written at the interview."),
        tr("The lesson Checking tables §4"),
    )


def other_unit(
    world: World, rng: np.random.Generator, table: str, column: str, factor: float, what: str
) -> TroubleText:
    """Multiply one region's values of a covariate. `what` says so, with {region} and {column}."""
    records, region = world.tables[table], rng.choice(REGIONS)
    there = records["region"] == region
    records[column] = records[column].mask(there, (factor * records[column]).round(4))
    return (
        tr(what, region=region, column=column),
        tr(
            "Its values stand apart in a table of means by region, and in a plot of the direct "
            "estimates against that column."
        ),
        tr("Multiply them by {factor:.3g}.", factor=1 / factor),
        tr("Lesson 04 §5, on what a synthetic estimate assumes; Checking tables §5"),
    )
