"""Area codes that come in several parts, such as a state and a municipality."""

import re
from collections.abc import Hashable, Sequence
from functools import reduce

import pandas as pd

from sae_teach import _checks as checks
from sae_teach.files.matching import loosely

_LARGER_AREA = re.compile(
    r"((cve|cod|codigo|code|id|nom)[ _]?)?"
    r"(ent|entidad|estado|edo|state|prov|provincia|province|departamento|dpto|depto|region|uf)"
    r"([ _]?(code|id|name|fp|fips))?"
)


def join_codes(table: pd.DataFrame, columns: str | Sequence[str]) -> pd.Series:
    """One code from its parts, as text with dashes. A single column comes back as it is.

    `match_areas` repairs lost zeros in each part.

    >>> join_codes(pd.DataFrame({"state": ["01"], "town": ["007"]}), ["state", "town"]).tolist()
    ['01-007']
    """
    checks.table(table, "table")
    names = list(columns) if isinstance(columns, list | tuple) else [columns]
    checks.labels(table, names)  # type: ignore
    first, *others = (checks.column(table, name) for name in names)
    if not others:
        return first.copy()
    text = [part.astype(str).str.removesuffix(".0") for part in (first, *others)]
    return reduce(lambda left, right: left + "-" + right, text).rename("-".join(map(str, names)))


def missing_parts(survey: pd.DataFrame, codes: pd.Series, records: pd.DataFrame) -> list[Hashable]:
    """The survey's columns that look like a larger area, and yet vary within one of `codes`.

    Municipality 001 exists in every state, so its code alone would pool them all. A column looks
    like a larger area if it has a name such as "state" or "provincia", or if the records have a
    column of that name, with a few of the same codes or labels.

    >>> survey = pd.DataFrame({"state": ["01", "02"], "town": ["001", "001"]})
    >>> missing_parts(survey, survey["town"], pd.DataFrame({"town": ["001"]}))
    ['state']
    """
    checks.table(survey, "survey")
    checks.table(records, "records")
    if not isinstance(codes, pd.Series) or len(codes) != len(survey):
        raise ValueError("codes must hold the code of each row of the survey: see join_codes.")
    theirs = {loosely(name): records[name].dropna().unique() for name in records}

    def larger_area(name: Hashable) -> bool:
        if _LARGER_AREA.fullmatch(loosely(name)):
            return True
        values = theirs.get(loosely(name))
        if values is None or not 0 < len(values) <= max(len(records) / 2, 1):
            return False
        return set(map(loosely, values)) <= set(map(loosely, survey[name].dropna().unique()))

    def varies(name: Hashable) -> bool:
        return bool((survey[name].groupby(codes.to_numpy()).nunique() > 1).any())

    return [name for name in survey if larger_area(name) and varies(name)]
