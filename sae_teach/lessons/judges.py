"""The kinds of answer: a number, a function, a choice and a finding.

A judge takes an answer and returns None if it is right, or else a sentence about what is wrong.
It translates the sentences that it was given, and lists them for the catalogue in `feedback`.
"""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sae_teach._checks import is_number
from sae_teach._language import phrase, tr, tr_count
from sae_teach._results import AreaEstimates
from sae_teach.files.matching import loosely

Judge = Callable[[Any], str | None]
_CASES = 4
_PERCENT = phrase(
    "That is 100 times too large. If it is a percentage, give it as a share from 0 to 1."
)


class Unanswered(Exception):
    """The placeholder is still there."""


def as_number(answer: Any) -> float | None:
    if isinstance(answer, np.ndarray | pd.Series) and answer.size == 1:
        answer = answer.item()
    return float(answer) if is_number(answer) else None


@dataclass(frozen=True)
class Number:
    """A number, to a relative tolerance. `mistakes` maps feedback to the value that earns it."""

    right: float
    mistakes: Mapping[str, float]
    tolerance: float = 0.005

    @property
    def feedback(self) -> list[str]:
        return list(self.mistakes)

    def __call__(self, answer: Any) -> str | None:
        right, tolerance = self.right, self.tolerance
        infinite = isinstance(answer, float) and answer == np.inf
        value = np.inf if infinite and np.inf in self.mistakes.values() else as_number(answer)
        if value is None:
            return tr("The answer should be a single finite number, with no quotes around it.")
        for message, expected in [(None, right), *self.mistakes.items()]:
            if np.isclose(value, expected, rtol=tolerance, atol=1e-12):
                return message and tr(message)
        if np.isclose(value / 100, right, rtol=tolerance, atol=0):
            return tr(_PERCENT)
        if np.isclose(value * 100, right, rtol=tolerance, atol=0):
            return tr("That is 100 times too small. Does the question ask for a percentage?")
        if np.isclose(value, right, rtol=6 * tolerance, atol=0):
            return tr("That is close. If you rounded along the way, keep more digits.")
        return tr("That is not the value. Open the hint, and go through it step by step.")


@dataclass(frozen=True)
class Choice:
    """A letter. `reasons` maps each wrong letter to the reason that it is wrong."""

    right: str
    reasons: Mapping[str, str]

    @property
    def feedback(self) -> list[str]:
        return list(self.reasons.values())

    def __call__(self, answer: Any) -> str | None:
        letter = str(answer).strip(" ().").lower()
        if letter == self.right:
            return None
        if letter in self.reasons:
            return tr(self.reasons[letter])
        letters = ", ".join(f'"{each}"' for each in sorted([self.right, *self.reasons]))
        return tr("Answer with one of {letters}.", letters=letters)


@dataclass(frozen=True)
class Finding:
    """A name, a code or a whole number that had to be found. Case does not matter.

    `reasons` is as for a `Choice`. Any other wrong answer is told `otherwise`.
    """

    right: str
    reasons: Mapping[str, str]
    otherwise: str

    @property
    def feedback(self) -> list[str]:
        return [*self.reasons.values(), self.otherwise]

    def __call__(self, answer: Any) -> str | None:
        if isinstance(answer, list | tuple | np.ndarray | pd.Index | pd.Series):
            if len(answer) != 1:
                return tr("Give one answer, and not a list.")
            (answer,) = answer
        if loosely(answer) == loosely(self.right):
            return None
        reasons = {loosely(name): reason for name, reason in self.reasons.items()}
        return tr(reasons.get(loosely(answer), self.otherwise))


@dataclass(frozen=True)
class Function:
    """A function. `inputs` makes the arguments of case 0, 1, ...; `mistakes` are wrong versions.

    `errors` maps the class of an error that a usual mistake raises to the feedback for it.
    `noise` is how far a right value may be from ours, if the function draws random numbers.
    """

    right: Callable[..., Any]
    inputs: Callable[[np.random.Generator, int], tuple[Any, ...]]
    mistakes: Mapping[str, Callable[..., Any]]
    errors: Mapping[type[Exception], str] = field(default_factory=dict)
    noise: float = 1e-10

    @property
    def feedback(self) -> list[str]:
        return [*self.mistakes, *self.errors.values()]

    def __call__(self, answer: Any) -> str | None:
        if not callable(answer):
            return tr("Pass the function itself, by its name and without brackets.")
        rng = np.random.default_rng(1952)
        cases = [self.inputs(rng, i) for i in range(_CASES)]
        try:
            got = [answer(*copy.deepcopy(case)) for case in cases]
        except tuple(self.errors) as error:
            return next(tr(text) for kind, text in self.errors.items() if isinstance(error, kind))
        if got[0] is ...:
            raise Unanswered
        if got[0] is None:
            return tr("Your function returns nothing. Does it end in a return statement?")
        expected = [self.right(*case) for case in cases]
        same = partial(_same, noise=self.noise)
        if all(map(same, got, expected)):
            return None
        for message, wrong in self.mistakes.items():
            if all(same(mine, wrong(*case)) for mine, case in zip(got, cases, strict=True)):
                return tr(message)
        return _general_feedback(got, expected)


def _general_feedback(got: list[Any], expected: list[Any]) -> str:
    """For a function that is wrong in none of its exercise's usual ways."""
    if isinstance(got[0], set) or np.shape(_unwrap(got[0])) != np.shape(_unwrap(expected[0])):
        shape = np.shape(_unwrap(expected[0]))
        if not shape:
            return tr("Your function should return a single number.")
        return tr_count(
            "Your function should return {count} value for the check's input.",
            "Your function should return {count} values for the check's input.",
            shape[0],
        )
    if all(_only(mine, np.isnan) for mine in got):
        return tr("Your function gives NaN. Does it divide by 0, or take the log of a negative?")
    if all(_only(mine, np.isfinite) for mine in got) and all(
        _same(np.asarray(_unwrap(mine), float) / 100, each)
        for mine, each in zip(got, expected, strict=True)
    ):
        return tr(_PERCENT)
    if all(_same(mine, got[0]) for mine in got[1:]):
        return tr(
            "The result ignores the input. Use the arguments, not the sheet's variables. If "
            "you do, check that anything that you compare is on the same scale."
        )
    return tr("On new inputs your function gives other values than it should. Open the hint.")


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


def _same(got: Any, expected: Any, noise: float = 1e-10) -> bool:
    got, expected = _unwrap(got), _unwrap(expected)
    if np.shape(got) != np.shape(expected):
        return False
    if isinstance(got, pd.Series) and isinstance(expected, pd.Series):
        got = got.reindex(expected.index) if got.index.isin(expected.index).all() else got
    try:
        a, b = np.asarray(got, dtype=float), np.asarray(expected, dtype=float)
    except (TypeError, ValueError):
        return False
    return bool(np.allclose(a, b, rtol=1e-5, atol=noise, equal_nan=True))
