"""What the cases are made of: invented places, their tables, and the troubles in them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from sae_teach._language import tr
from sae_teach._types import FloatArray, IntArray

Tables = dict[str, pd.DataFrame]
Analysis = Callable[[Tables], pd.DataFrame]

REGIONS = ["Coast", "Delta", "Forest", "Highlands", "Lakes", "Plains"]
_NAMES = [
    "".join(parts)
    for parts in product(
        ["Al", "Bel", "Cor", "Dun", "El", "Far", "Gal", "Hol", "Is", "Kel", "Lor", "Mar", "Tor"],
        ["a", "e", "i", "o", "u"],
        ["bek", "dor", "lan", "mir", "nes", "ron", "sk", "ta", "vik", "zan"],
    )
]


@dataclass(frozen=True)
class Trouble:
    """One thing that is wrong with a job's tables.

    Attributes
    ----------
    kind : str
        A few words, the same in every job that has it, and in every language.
    what : str
        What went wrong here, and where.
    sign : str
        How the tables show it.
    repair : str
    lesson : str
        Where the lessons treat the repair, or the harm.
    """

    kind: str
    what: str
    sign: str
    repair: str
    lesson: str

    def lines(self) -> list[str]:
        return [
            self.what,
            tr("The sign: {sign}", sign=self.sign),
            tr("The repair: {repair}", repair=self.repair),
            tr("See: {lesson}.", lesson=self.lesson),
        ]


@dataclass
class World:
    """The `tables` are handed out. `mended` has every fault corrected."""

    truth: pd.Series
    tables: Tables
    mended: Tables

    @classmethod
    def without_troubles(cls, truth: pd.Series, **tables: pd.DataFrame) -> "World":
        return cls(truth, tables, {name: table.copy() for name, table in tables.items()})


@dataclass(frozen=True)
class Plan:
    """One case. Each of its `troubles` spoils a sound world in place, and says how."""

    title: str
    area: str
    tables: tuple[str, ...]  # the last has a row for each area
    quantity: str  # with its unit, for an axis
    fractions: bool
    brief: str
    draw: Callable[[np.random.Generator], World]
    troubles: Mapping[str, Callable[[World, np.random.Generator], tuple[str, str, str, str]]]
    direct: Analysis
    recipe: Analysis
    careful: Analysis
    recipe_in_words: str
    careful_in_words: str
    clean: bool = False  # its tables are right, and its troubles are for the method to allow for


def places(rng: np.random.Generator, count: int, area: str) -> pd.DataFrame:
    """Codes, names and regions. The codes are random, so a returned file tells whose job it is."""
    codes = 10_000 + np.sort(rng.permutation(90_000)[:count])
    return pd.DataFrame(
        {
            area: codes,
            "name": np.array(_NAMES)[rng.permutation(len(_NAMES))[:count]],
            "region": np.array(REGIONS)[np.arange(count) * len(REGIONS) // count],
        }
    )


def correlated_normals(
    rng: np.random.Generator, rows: int, columns: int, correlation: float
) -> FloatArray:
    """Standard normal columns, any two of which have this correlation."""
    common, own = rng.standard_normal((rows, 1)), rng.standard_normal((rows, columns))
    return np.sqrt(correlation) * common + np.sqrt(1 - correlation) * own


def repeated_positions(counts: IntArray) -> IntArray:
    """0, 1, 2... each as many times as its count."""
    return np.repeat(np.arange(len(counts)), counts)
