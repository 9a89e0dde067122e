"""Troubles that several cases have. Each returns what happened, its sign, repair and lesson."""

import numpy as np

from sae_teach.course.cases.world import REGIONS, World

TroubleText = tuple[str, str, str, str]


def swapped_codes(world: World, rng: np.random.Generator, pairs: int, gap: float) -> TroubleText:
    """Exchange, in the survey, the codes of areas that are `gap` of the ranking apart."""
    survey, area = world.tables["survey"], world.truth.index.name
    ranked = world.truth[survey[area].unique()].sort_values().index
    step = int(gap * len(ranked))
    low = rng.permutation(min(step, len(ranked) - step))[:pairs]
    ones, others = ranked[low], ranked[low + step]
    names = survey.groupby(area)["name"].first()
    survey[area] = survey[area].replace(dict(zip([*ones, *others], [*others, *ones], strict=True)))
    listed = "; ".join(f"{names[a]} and {names[b]}" for a, b in zip(ones, others, strict=True))
    return (
        f"In the survey, these places have each other's codes: {listed}.",
        "Every code is a valid one, but it does not go with the name in the same row.",
        "Look each code up again from the name, which was written at the interview.",
        "The lesson Checking tables §4",
    )


def other_unit(
    world: World, rng: np.random.Generator, table: str, column: str, factor: float, why: str
) -> TroubleText:
    """Multiply one region's values of a covariate."""
    records, region = world.tables[table], rng.choice(REGIONS)
    there = records["region"] == region
    records[column] = records[column].mask(there, (factor * records[column]).round(4))
    return (
        f"The {region} region gave `{column}` {why}.",
        "Its values stand apart in a table of means by region, and in a plot of the direct "
        "estimates against that column.",
        f"Multiply them by {1 / factor:.3g}.",
        "Lesson 04 §5, on what a synthetic estimate assumes; Checking tables §5",
    )
