"""The kinds of answer: a number, a function, a choice and a finding.

A judge takes an answer and returns None if it is right, or else a sentence about what is wrong.
"""

import copy
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from sae_teach._checks import is_number
from sae_teach._results import AreaEstimates
from sae_teach.files.matching import loosely

Judge = Callable[[Any], str | None]
_CASES = 4
_PERCENT = "That is 100 times too large. If it is a percentage, give it as a share from 0 to 1."


class Unanswered(Exception):
    """The placeholder is still there."""


def as_number(answer: Any) -> float | None:
    if isinstance(answer, np.ndarray | pd.Series) and answer.size == 1:
        answer = answer.item()
    return float(answer) if is_number(answer) else None


def number(right: float, mistakes: Mapping[str, float], tolerance: float = 0.005) -> Judge:
    """A number, to a relative tolerance. `mistakes` maps feedback to the value that earns it."""

    def judge(answer: Any) -> str | None:
        endless = isinstance(answer, float) and answer == np.inf and np.inf in mistakes.values()
        value = np.inf if endless else as_number(answer)
        if value is None:
            return "The answer should be a single finite number, with no quotes around it."
        for message, expected in [(None, right), *mistakes.items()]:
            if np.isclose(value, expected, rtol=tolerance, atol=1e-12):
                return message
        if np.isclose(value / 100, right, rtol=tolerance, atol=0):
            return _PERCENT
        if np.isclose(value * 100, right, rtol=tolerance, atol=0):
            return "That is 100 times too small. Does the question ask for a percentage?"
        if np.isclose(value, right, rtol=6 * tolerance, atol=0):
            return "That is close. If you rounded along the way, keep more digits."
        return "That is not the value. Open the hint, and go through it step by step."

    return judge


def choice(right: str, mistakes: Mapping[str, str]) -> Judge:
    """A letter. `mistakes` maps each wrong letter to the reason that it is wrong."""
    letters = ", ".join(f'"{letter}"' for letter in sorted([right, *mistakes]))

    def judge(answer: Any) -> str | None:
        letter = str(answer).strip(" ().").lower()
        return None if letter == right else mistakes.get(letter, f"Answer with one of {letters}.")

    return judge


def finding(right: str, mistakes: Mapping[str, str], otherwise: str) -> Judge:
    """A name, a code or a whole number that had to be found. Case does not matter."""
    reasons = {loosely(name): reason for name, reason in mistakes.items()}

    def judge(answer: Any) -> str | None:
        if isinstance(answer, list | tuple | np.ndarray | pd.Index | pd.Series):
            if len(answer) != 1:
                return "Give one answer, and not a list."
            (answer,) = answer
        found = loosely(answer)
        return None if found == loosely(right) else reasons.get(found, otherwise)

    return judge


def function(
    right: Callable[..., Any],
    inputs: Callable[[np.random.Generator, int], tuple[Any, ...]],
    mistakes: Mapping[str, Callable[..., Any]],
    errors: Mapping[str, str] | None = None,
) -> Judge:
    """A function. `inputs` makes the arguments of case 0, 1, ...; `mistakes` are wrong versions.

    `errors` maps words of an error that a usual mistake raises to the feedback for it.
    """

    def judge(answer: Any) -> str | None:
        if not callable(answer):
            return "Pass the function itself, by its name and without brackets."
        rng = np.random.default_rng(1952)
        cases = [inputs(rng, i) for i in range(_CASES)]
        try:
            got = [answer(*copy.deepcopy(case)) for case in cases]
        except ValueError as error:
            for words, message in (errors or {}).items():
                if words in str(error):
                    return message
            raise
        if got[0] is ...:
            raise Unanswered
        if got[0] is None:
            return "Your function returns nothing. Does it end in a return statement?"
        expected = [right(*case) for case in cases]
        if all(map(_same, got, expected)):
            return None
        for message, wrong in mistakes.items():
            if all(_same(mine, wrong(*case)) for mine, case in zip(got, cases, strict=True)):
                return message
        if isinstance(got[0], set) or np.shape(_unwrap(got[0])) != np.shape(_unwrap(expected[0])):
            shape = np.shape(_unwrap(expected[0]))
            kind = f"{shape[0]} values for the check's input" if shape else "a single number"
            return f"Your function should return {kind}."
        if all(_only(mine, np.isnan) for mine in got):
            return "Your function gives NaN. Does it divide by 0, or take the log of a negative?"
        if all(_only(mine, np.isfinite) for mine in got) and all(
            _same(np.asarray(_unwrap(mine), float) / 100, each)
            for mine, each in zip(got, expected, strict=True)
        ):
            return _PERCENT
        if all(_same(mine, got[0]) for mine in got[1:]):
            return (
                "The result ignores the input. Use the arguments, not the sheet's variables. If "
                "you do, check that anything that you compare is on the same scale."
            )
        return "On new inputs your function gives other values than it should. Open the hint."

    return judge


def _unwrap(result: Any) -> Any:
    """Accept a whole result, or its table, where its estimates are asked for."""
    if isinstance(result, AreaEstimates):
        result = result.table
    if isinstance(result, pd.DataFrame) and "estimate" in result:
        return result["estimate"]
    return result


def _only(result: Any, test: Callable[[Any], Any]) -> bool:
    try:
        return bool(np.all(test(np.asarray(_unwrap(result), dtype=float))))
    except (TypeError, ValueError):
        return False


def _same(got: Any, expected: Any) -> bool:
    got, expected = _unwrap(got), _unwrap(expected)
    if np.shape(got) != np.shape(expected):
        return False
    if isinstance(got, pd.Series) and isinstance(expected, pd.Series):
        got = got.reindex(expected.index) if got.index.isin(expected.index).all() else got
    try:
        a, b = np.asarray(got, dtype=float), np.asarray(expected, dtype=float)
    except (TypeError, ValueError):
        return False
    return bool(np.allclose(a, b, rtol=1e-5, atol=1e-10, equal_nan=True))
