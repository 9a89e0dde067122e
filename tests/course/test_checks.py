"""The solutions notebooks assert that right answers pass. These are the wrong ones."""

import numpy as np
import pytest

import sae_teach as sae
from sae_teach.course import check
from sae_teach.course._check import EXERCISES
from sae_teach.lessons.judges import Choice, Finding, Function, Number


def of_kind(*kinds):
    names = [name for name, judge in EXERCISES.items() if isinstance(judge, kinds)]
    assert names
    return pytest.mark.parametrize("name", names)


@of_kind(Number, Function)
def test_each_usual_mistake_gets_its_own_feedback(name):
    assert check(name, EXERCISES[name].right)
    for message, answer in EXERCISES[name].mistakes.items():
        feedback = check(name, answer)
        assert feedback.status == "wrong" and message in feedback.message


@of_kind(Choice, Finding)
def test_each_wrong_option_gets_its_own_reason(name):
    assert check(name, EXERCISES[name].right)
    for answer, message in EXERCISES[name].reasons.items():
        feedback = check(name, answer)
        assert feedback.status == "wrong" and message in feedback.message


@pytest.mark.parametrize("name", EXERCISES)
def test_nonsense_never_raises_and_never_passes(name):
    assert check(name, ...).status == check(name, None).status == "unanswered"
    for junk in ("zebra", np.nan, [], {}, -1e9, lambda *_: 1 / 0, lambda *_: None, lambda *_: "x"):
        assert check(name, junk).status == "wrong"


def test_a_swapped_weight_is_recognised():
    feedback = check("04.2", lambda g, psi, bias: (1 - g) ** 2 * psi + g**2 * bias**2)
    assert "weight is on the synthetic estimate" in feedback.message


def test_a_function_that_ignores_its_input_is_told_so():
    assert "ignores the input" in check("01.2", lambda y, pi: 42.0).message


def test_an_unknown_exercise_is_explained():
    assert "no such exercise" in check(4.2, 1).message


@pytest.mark.parametrize(
    ("name", "answer", "words"),
    [
        ("06.1", 75, "percentage"),
        ("07.1", 44.4, "percentage"),
        ("04.1", 6.75, "percentage"),
        ("01.2", lambda y, pi: 100 * np.average(y, weights=1 / pi), "percentage"),
        ("04.1", 678, "not the value"),
        ("18.3", lambda *_: np.nan, "NaN"),
        ("18.3", lambda *_: 0.0, "same scale"),
    ],
)
def test_slips_that_any_exercise_can_meet(name, answer, words):
    assert words in check(name, answer).message


def test_an_option_copied_from_the_lesson_is_named():
    def answer(table, borders):
        return sae.spatial_composite(table, "y", variance="psi", borders=borders, proportion=True)

    assert "leave out the lesson's proportion=True" in check("05.4", answer).message


def test_a_finding_may_be_a_number_or_in_any_case():
    assert check("07.7", np.int64(2002)) and check("07.7", "2002") and check("08.7", [" kern"])
    assert "on the list" in check("03.7", 48123).message
