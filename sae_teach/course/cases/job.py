"""Draw a job from a seed."""

from dataclasses import dataclass
from textwrap import fill

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import phrase, tr
from sae_teach._results import AreaEstimates
from sae_teach.course.cases import (
    _county_means,
    _municipal_incomes,
    _old_census,
    _poverty_map,
    _rare_rate,
    _real_changes,
)
from sae_teach.course.cases.score import (
    CAREFUL,
    DIRECT,
    RECIPE,
    Key,
    Score,
    accuracy,
    blind_score,
)
from sae_teach.course.cases.world import Plan, Tables, Trouble, World

PLANS = {
    "county_means": _county_means.PLAN,
    "municipal_incomes": _municipal_incomes.PLAN,
    "rare_rate": _rare_rate.PLAN,
    "old_census": _old_census.PLAN,
    "poverty_map": _poverty_map.PLAN,
    "real_changes": _real_changes.PLAN,
}
CASES = tuple(PLANS)

_TASK = phrase("""
## What to send

1. A table with a row for **every** {area}: its code, an `estimate`, and the `lower` and `upper` \
ends of a 95% interval. The method is your choice.
2. {page}

The data are simulated, and the places are invented. {troubles} \
Each can be found from the tables alone.

## How the table is scored

An interval costs its width, plus 40 times the distance by which it misses the truth. Say that \
the truth is 10.

| Interval | Width | Misses by | Cost |
|---|---|---|---|
| 9 to 11 | 2 | 0 | 2 |
| 4 to 16 | 12 | 0 | 12 |
| 10.5 to 11 | 0.5 | 0.5 | 0.5 + 40 × 0.5 = 20.5 |

The mean cost over the areas is the **interval score**. Smaller is better. Intervals that are too \
short cost more, and so do intervals that are too wide. The points come from the interval score \
alone. An estimate must lie inside its own interval, and you are shown its RMSE too.

Your score is compared with others **on the same sample**, so an unlucky sample costs you nothing. \
Three reference analyses set the scale. The direct estimates, with the survey's design and their \
usual intervals, earn 10 points at most. (Other intervals around them can earn more.) The default \
recipe, which is one of the course's templates, earns 50. Both take the tables as they come. \
{careful} An answer that does no better than one wide interval for all areas earns nothing.
""")
_WORDS = {  # by whether the tables are clean
    False: {
        "page": phrase(
            "Half a page for the client: what was wrong with the data, what you did about it, "
            "and how far to trust the result."
        ),
        "troubles": phrase("As in a real job, two or three things are not as they should be."),
        "careful": phrase(
            "A careful analysis of corrected tables earns 100, and 85 is very good work."
        ),
    },
    True: {
        "page": phrase(
            "Half a page for the client: what you found in the data, what you did about it, "
            "and how far to trust the result."
        ),
        "troubles": phrase("As in a real job, two or three things make a simple method fail."),
        "careful": phrase(
            "A careful analysis that knows those things earns 100, and 85 is very good work."
        ),
    },
}
_TRIES = 200


@dataclass(frozen=True, repr=False, eq=False)
class Case:
    """A job: a brief, some tables, and a truth that is kept back. Make one with `case`.

    Attributes
    ----------
    name : str
    brief : str
        In Markdown.
    tables : dict of DataFrame
        Yours to change: the score does not depend on them.
    areas : Index
        The codes of the areas to estimate.
    """

    name: str
    brief: str
    tables: Tables
    areas: pd.Index
    _key: Key

    def __repr__(self) -> str:
        sizes = ", ".join(
            tr("{name} ({rows:,} rows)", name=name, rows=len(table))
            for name, table in self.tables.items()
        )
        return tr(
            "{title}: {count} areas.\nTables: {sizes}",
            title=tr(PLANS[self.name].title),
            count=len(self.areas),
            sizes=sizes,
        )

    def score(self, table: AreaEstimates | pd.DataFrame) -> Score:
        """Score ``estimate``, ``lower`` and ``upper`` for every area, as `check_answer` reads them.

        The score shows the truth, so only the first one is a fair test.
        """
        return self._key.score(table)

    def reveal(self) -> None:
        """Print each fault in the tables, how to find and correct it, and where it is taught."""
        for number, trouble in enumerate(self._key.troubles, 1):
            print(f"{number}. {tr(trouble.kind).capitalize()}")
            for line in trouble.lines():
                print(fill(line, 90, initial_indent="   ", subsequent_indent="      "))
        print(fill(references_in_words(self.name), 90, initial_indent="\n"))


def case(name: str, seed: int = 7) -> Case:
    """Draw one of the `CASES`. The seed picks the truth, the sample and two or three troubles.

    Seed 7 has a worked solution, in the course's folder ``solutions``.

    Examples
    --------
    >>> job = case("county_means", seed=1)
    >>> list(job.tables), len(job.areas)
    (['survey', 'counties'], 200)
    >>> guess = pd.DataFrame({"estimate": 4, "lower": 2, "upper": 7}, index=job.areas)
    >>> job.score(guess).points
    0.0
    """
    checks.one_of("name", name, CASES)
    seed, plan = checks.whole_number("seed", seed, 0), PLANS[name]
    rng = np.random.default_rng([CASES.index(name), seed])
    for _ in range(_TRIES):
        world = plan.draw(rng)
        chosen = rng.permutation(len(plan.troubles))[: rng.integers(2, 4)]
        troubles = [
            Trouble(kind, *spoil(world, rng))
            for number, (kind, spoil) in enumerate(plan.troubles.items())
            if number in chosen
        ]
        if key := _key_if_fair(plan, world, troubles):
            return Case(name, brief_of(name), world.tables, world.truth.index, key)
    raise ValueError(
        tr("Seed {seed} gave no job that can be scored fairly. Choose another.", seed=seed)
    )


def brief_of(name: str) -> str:
    plan = PLANS[name]
    words = {place: tr(sentence) for place, sentence in _WORDS[plan.clean].items()}
    return f"# {tr(plan.title)}\n\n{tr(plan.brief)}{tr(_TASK, area=tr(plan.area), **words)}"


def references_in_words(name: str) -> str:
    plan = PLANS[name]
    recipe = tr("The default recipe takes the tables as they come.")
    careful = (
        tr("The careful analysis is told what the troubles are.")
        if plan.clean
        else tr("The careful analysis starts from corrected tables.")
    )
    return f"{recipe} {tr(plan.recipe_in_words)} {careful} {tr(plan.careful_in_words)}"


def _key_if_fair(plan: Plan, world: World, troubles: list[Trouble]) -> Key | None:
    """A job is kept only if its references lie well apart, and in the order of their points.

    Otherwise a hair's breadth in the score could be worth dozens of points. Its troubles must
    also matter: the careful method may not earn much with none of them mended.
    """
    with checks.quiet():
        direct = accuracy(plan.direct(world.tables), world.truth)
        recipe = accuracy(plan.recipe(world.tables), world.truth)
        if 1.15 * recipe.interval_score > min(direct.interval_score, blind_score(world.truth)):
            return None
        careful = accuracy(plan.careful(world.mended), world.truth)
        if 1.4 * careful.interval_score > recipe.interval_score:
            return None
        references = {CAREFUL: careful, RECIPE: recipe, DIRECT: direct}
        key = Key(world.truth, plan.quantity, plan.fractions, references, troubles)
        if plan.careful is plan.recipe:
            return key
        unmended = accuracy(plan.careful(world.tables), world.truth)
    return key if key.points(unmended.interval_score) <= 75 else None
