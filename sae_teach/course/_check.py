"""Check a learner's answer."""

import warnings
from dataclasses import dataclass
from textwrap import fill
from typing import Any

import numpy as np

from sae_teach import lessons
from sae_teach._checks import listing, one_of
from sae_teach._language import tr
from sae_teach.course._results_log import log_result
from sae_teach.lessons.judges import Judge, Unanswered

_MODULES = lessons.modules("exercises").values()
EXERCISES: dict[str, Judge] = {
    name: judge for module in _MODULES for name, judge in sorted(module.EXERCISES.items())
}
_DATA = {name: make for module in _MODULES for name, make in getattr(module, "DATA", {}).items()}


@dataclass(frozen=True, repr=False)
class Feedback:
    """The verdict on one answer. It is true when the answer is correct.

    ``status`` is "correct", "wrong" or "unanswered".
    """

    exercise: str
    status: str
    message: str

    def __bool__(self) -> bool:
        return self.status == "correct"

    def __repr__(self) -> str:
        return fill(tr("Exercise {name}: {verdict}", name=self.exercise, verdict=self.message), 90)


def check(exercise: str, answer: Any) -> Feedback:
    """Say whether an answer is right and, if not, what is probably wrong.

    A function is tried on inputs of the check's own. The check never raises an error and never
    shows the answer.

    >>> check("04.1", ...)
    Exercise 04.1: not answered yet.
    """
    if not isinstance(exercise, str) or exercise not in EXERCISES:
        known = listing(map(repr, EXERCISES), 3)
        verdict = tr("there is no such exercise. Try {known}.", known=known)
        return Feedback(str(exercise), "wrong", verdict)
    feedback = _judged(exercise, answer)
    log_result(exercise, feedback.status)
    return feedback


def _judged(exercise: str, answer: Any) -> Feedback:
    try:
        if answer is None or answer is ...:
            raise Unanswered
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            problem = EXERCISES[exercise](answer)
    except Unanswered:
        return Feedback(exercise, "unanswered", tr("not answered yet."))
    except (Exception, SystemExit) as error:
        problem = tr("Trying your answer raised {error}", error=f"{type(error).__name__}: {error}")
    if problem is None:
        return Feedback(exercise, "correct", tr("correct."))
    return Feedback(exercise, "wrong", tr("not quite. {problem}", problem=problem))


def exercise_data(exercise: str) -> Any:
    """The table, or pair of tables, in which an exercise has hidden something to be found.

    >>> exercise_data("06.7").shape
    (12, 1)
    """
    one_of("exercise", exercise, list(_DATA))
    return _DATA[exercise](np.random.default_rng(2000))
