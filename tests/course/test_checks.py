"""The solutions notebooks assert that right answers pass. These are the wrong ones."""

import inspect

import numpy as np
import pytest

from sae_teach.course import check
from sae_teach.course._check import EXERCISES


def known_mistakes(name):
    return inspect.getclosurevars(EXERCISES[name]).nonlocals.get("mistakes", {})


@pytest.mark.parametrize("name", [name for name in EXERCISES if known_mistakes(name)])
def test_each_usual_mistake_gets_its_own_feedback(name):
    for key, value in known_mistakes(name).items():
        answer, message = (key, value) if isinstance(value, str) else (value, key)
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
