"""Match the area codes of two files that spell them differently."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from textwrap import fill

import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import phrase, tr


@dataclass(frozen=True, repr=False, eq=False)
class Matching:
    """The outcome of `match_areas`.

    Attributes
    ----------
    codes : Series
        For each code given, the known spelling; missing where there is none.
    repaired : dict
        The codes that matched only loosely, and what they matched.
    ambiguous : dict
        The codes that could be several known ones, and those.
    unmatched : list
        The codes with no match, the ambiguous ones included.
    unused : list
        The known codes that nothing matched.
    """

    codes: pd.Series
    repaired: dict[Hashable, Hashable]
    ambiguous: dict[Hashable, list[Hashable]]
    unmatched: list[Hashable]
    unused: list[Hashable]

    def __repr__(self) -> str:
        parts = {
            phrase("Repaired ({count:,}): {codes}"): [
                tr("{given!r} to {known!r}", given=given, known=known)
                for given, known in self.repaired.items()
            ],
            phrase("Ambiguous ({count:,}): {codes}"): [
                tr("{given!r} may be {known}", given=given, known=known)
                for given, known in self.ambiguous.items()
            ],
            phrase("Unmatched ({count:,}): {codes}"): list(map(repr, self.unmatched)),
            phrase("Not used ({count:,}): {codes}"): list(map(repr, self.unused)),
        }
        lines = [
            tr(line, count=len(items), codes=checks.listing(items, most))
            for (line, items), most in zip(parts.items(), (3, 50, 50, 50), strict=True)
            if items
        ]
        return "\n".join(fill(line, 90) for line in lines) or tr("Every code matches.")


def match_areas(codes: Iterable[Hashable], known: Iterable[Hashable]) -> Matching:
    """Respell `codes` as `known` has them.

    A code that has lost its leading zeros, or a name that differs only in case, accents or
    spaces, is matched if just one known code fits. So is "01-007" with "1-7" or "01007".

    >>> match_areas([1001, "BOLIVAR", "Quito"], ["01001", "Bolívar", "NA"])
    Repaired (2): 1001 to '01001', 'BOLIVAR' to 'Bolívar'
    Unmatched (1): 'Quito'
    Not used (1): 'NA'
    """
    given = codes if isinstance(codes, pd.Series) else pd.Series(list(codes), dtype=object)
    exact = dict.fromkeys(pd.Series(list(known), dtype=object).dropna().tolist())
    loose: dict[str | None, list[Hashable]] = defaultdict(list)
    for code in exact:
        loose[loosely(code)].append(code)
    positions, distinct = pd.factorize(given, use_na_sentinel=False)
    ours, theirs = _run_together(distinct.tolist()), _run_together(exact)
    if ours and theirs:  # both have parts, which are compared one by one
        ours, theirs = {}, {}
    for code, key in theirs.items():
        loose[key].append(code)
    matches = {
        code: [code] if code in exact else loose.get(loosely(code)) or loose.get(ours.get(code), [])
        for code in distinct.tolist()
    }
    spelt = {code: code for code in exact}  # turns 7.0 into the known 7
    found = {code: spelt[each[0]] for code, each in matches.items() if len(each) == 1}
    matched = pd.Series([found.get(code) for code in matches], dtype=object)
    used = set(found.values())
    return Matching(
        codes=matched.take(positions).set_axis(given.index).rename(given.name).infer_objects(),
        repaired={code: each for code, each in found.items() if code not in exact},
        ambiguous={code: each for code, each in matches.items() if len(each) > 1},
        unmatched=[code for code in matches if code not in found],
        unused=[code for code in exact if code not in used],
    )


def join_areas(
    left: pd.DataFrame, right: pd.DataFrame, on: str, *, right_on: str | None = None
) -> pd.DataFrame:
    """Add the columns of `right`, which has one row per area, to every row of `left`.

    Codes are matched as by `match_areas`, and a warning reports each repair and each code left
    over on either side. A column that both have gets "_right" after its name.

    >>> join_areas(pd.DataFrame({"code": ["b"]}), pd.DataFrame({"code": ["b"], "x": [2]}), "code")
      code  x
    0    b  2
    """
    checks.table(left, "left")
    right_on = right_on or on
    theirs = checks.area_index(right, right_on)
    matching = match_areas(checks.labels(left, on), theirs)
    if matching.repaired or matching.unmatched or matching.unused:
        fault = tr("The codes in {name!r} did not all match exactly.", name=on)
        checks.warn(f"{fault}\n{matching}")
    added = right.drop(columns=right_on, errors="ignore").set_axis(theirs).reindex(matching.codes)
    added = added.rename(columns=lambda name: f"{name}_right" if name in left else name)
    joined = left.copy()
    for name, values in added.items():
        joined[name] = values.array
    return joined


def loosely(code: Hashable) -> str:
    """A code without its case, accents, extra spaces and leading zeros."""
    letters = unicodedata.normalize("NFKD", str(code).casefold())
    text = " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())
    return "-".join(re.sub(r"^0*(\d+)(\.0)?$", r"\1", part) for part in text.split("-"))


def _run_together(codes: Iterable[Hashable]) -> dict[Hashable, str]:
    """Codes such as "01-007" without their dashes, if their later parts have kept their zeros."""
    parted = {c: str(c).split("-") for c in codes if re.fullmatch(r"\d+(-\d+)+", str(c))}
    widths = {tuple(map(len, parts[1:])) for parts in parted.values()}
    padded = len(widths) == 1 and any(re.search(r"-0\d", str(code)) for code in parted)
    return {code: loosely("".join(parts)) for code, parts in parted.items()} if padded else {}
