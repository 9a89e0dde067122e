"""Turn a survey's answers into 1, 0 or no answer."""

import re
from collections.abc import Hashable, Iterable
from typing import Any

import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach.files.matching import loosely

# Spanish, English, Portuguese and French, without accents.
_NO_ANSWER = re.compile(
    r"no (sabe|se|responde|respondio|contesta|informa|especificado|aplica|answer|response)"
    r"|ns|n[rc]|sin (datos?|respuesta|informacion)|ignorado|(i )?do(n.?t| not) know|dk|na"
    r"|refus(ed|al)?|not (stated|sure|known|applicable)|unknown|missing|prefer not to (say|answer)"
    r"|nao (sabe|respondeu)|ne sait pas|nsp|sans reponse"
)
_CODE_FOR_NO_ANSWER = re.compile(r"[89]|77+|88+|9+[789]|-\d+")


def yes_or_no(
    answers: pd.Series,
    yes: Hashable | Iterable[Hashable],
    no: Hashable | Iterable[Hashable] | None = None,
) -> pd.Series:
    """1 for the answers in `yes`, 0 for those in `no`, and missing for any other.

    Without `no`, the usual ways of saying "don't know" or "no answer" become missing, and the
    one answer that is left is the no. If several are left, or a code such as 9 or -99, you are
    asked to list the noes.

    >>> yes_or_no(pd.Series(["Sí", "No", "No sabe"]), "Sí").tolist()
    [1.0, 0.0, nan]
    """
    if not isinstance(answers, pd.Series):
        raise ValueError("answers must be one column of a table.")
    given = answers.dropna().unique().tolist()
    listed = checks.listing(map(repr, given), 12)

    def found(wanted: Hashable | Iterable[Hashable]) -> list[Hashable]:
        values: Any = wanted if pd.api.types.is_list_like(wanted) else [wanted]
        matches = [
            [each for each in given if each == value or loosely(each) == loosely(value)]
            for value in values
        ]
        if absent := [value for value, each in zip(values, matches, strict=True) if not each]:
            raise ValueError(
                tr(
                    "Nobody's answer is {answer!r}. The answers are {answers}.",
                    answer=absent[0],
                    answers=listed,
                )
            )
        return [each for match in matches for each in match]

    ones = found(yes)
    if no is None:
        zeros = [a for a in given if a not in ones and not _is_no_answer(a)]
        if not zeros:
            raise ValueError(
                tr(
                    "No answer is left to mean no: the answers are {answers}. If a blank means no, "
                    "fill the blanks in first.",
                    answers=listed,
                )
            )
        if len(set(map(loosely, zeros))) > 1 or _CODE_FOR_NO_ANSWER.fullmatch(loosely(zeros[0])):
            raise ValueError(
                tr(
                    "Which of {answers} mean no? List those in no=, which is the setting NO in a "
                    "template. Any other answer is then set aside, as a don't know should be.",
                    answers=checks.listing(map(repr, zeros), 12),
                )
            )
    else:
        zeros = found(no)
    if both := [each for each in zeros if each in ones]:
        raise ValueError(tr("{answer!r} cannot mean both yes and no.", answer=both[0]))
    return answers.isin(ones).astype(float).where(answers.isin([*ones, *zeros]))


def _is_no_answer(answer: Hashable) -> bool:
    """Every part must say so: "No sabe / no responde" does, and "No se vacunó" does not."""
    parts = re.split(r"[/,;.-]| o | or | ou ", loosely(answer))
    said = [part.strip() for part in parts if part.strip()]
    return all(_NO_ANSWER.fullmatch(part) for part in said)
