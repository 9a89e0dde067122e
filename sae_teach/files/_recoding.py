"""Turn a survey's answers into 1, 0 or no answer."""

import re
from collections.abc import Hashable, Iterable
from typing import Any

import pandas as pd

from sae_teach import _checks as checks
from sae_teach.files._matching import loosely

# Spanish, English, Portuguese and French, without accents.
_NO_ANSWER = re.compile(
    r"\b(no (sabe|se|responde|respondio|contesta|informa|especificado|aplica|answer|response)"
    r"|ns ?[/-]? ?n[rc]|sin (dato|respuesta|informacion)|ignorado|do(n.?t| not) know|dk"
    r"|refus(ed|al)?|not (stated|sure|known|applicable)|unknown|missing|prefer not"
    r"|nao (sabe|respondeu)|ne sait pas|nsp|sans reponse)\b"
)


def yes_or_no(
    answers: pd.Series,
    yes: Hashable | Iterable[Hashable],
    no: Hashable | Iterable[Hashable] | None = None,
) -> pd.Series:
    """1 for the answers in `yes`, 0 for those in `no`, and missing for any other.

    Without `no`, the usual ways of saying "don't know" or "no answer" become missing, and the
    one answer that is left is the no. If several are left, you are asked to list them.

    >>> yes_or_no(pd.Series(["Sí", "No", "No sabe"]), "Sí").tolist()
    [1.0, 0.0, nan]
    """
    if not isinstance(answers, pd.Series):
        raise ValueError("answers must be one column of a table.")
    given = answers.dropna().unique().tolist()
    shown = checks.listing(map(repr, given), 12)

    def found(wanted: Hashable | Iterable[Hashable]) -> list[Hashable]:
        values: Any = wanted if pd.api.types.is_list_like(wanted) else [wanted]
        matches = [
            [each for each in given if each == value or loosely(each) == loosely(value)]
            for value in values
        ]
        if absent := [value for value, each in zip(values, matches, strict=True) if not each]:
            raise ValueError(f"Nobody's answer is {absent[0]!r}. The answers are {shown}.")
        return [each for match in matches for each in match]

    ones = found(yes)
    if no is None:
        zeros = [a for a in given if a not in ones and not _NO_ANSWER.search(loosely(a))]
        if len({loosely(each) for each in zeros}) > 1:
            raise ValueError(
                f"Which of {checks.listing(map(repr, zeros), 12)} mean no? List those as the no. "
                "Any other answer is then set aside, as a don't know should be."
            )
    else:
        zeros = found(no)
    if both := [each for each in zeros if each in ones]:
        raise ValueError(f"{both[0]!r} cannot mean both yes and no.")
    return answers.isin(ones).astype(float).where(answers.isin([*ones, *zeros]))
