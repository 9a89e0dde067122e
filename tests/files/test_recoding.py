"""Answers that mean yes, no or neither; and codes in several parts."""

import pandas as pd
import pytest

import sae_teach as sae


def recoded(answers, *groups):
    return sae.yes_or_no(pd.Series(answers), *groups).fillna(-1).tolist()


@pytest.mark.parametrize(
    "neither",
    ["No sabe", "NS/NR", "No sabe / no responde", "Don’t know", "Refused", "Não sabe", None],
)
def test_the_usual_non_answers_are_set_aside(neither):
    assert recoded(["Sí", "No", neither, "si ", "NO"], "Sí") == [1, 0, -1, 1, 0]


def test_a_third_code_is_never_taken_for_a_no():
    with pytest.raises(ValueError, match="Which of 2, 9 mean no"):
        recoded([1, 2, 9], 1)
    assert recoded([1, 2, 9], 1, 2) == [1, 0, -1]
    assert recoded([1.0, 2, 3, 9], [1, 2], [3]) == [1, 1, 0, -1]
    assert recoded([True, False], 1) == [1, 0]


def test_a_no_that_begins_like_a_non_answer_is_a_no_and_some_no_is_needed():
    assert recoded(["Se vacunó", "No se vacunó", "No sé"], "Se vacunó") == [1, 0, -1]
    with pytest.raises(ValueError, match="Which of 9"):
        recoded([1, None, 9], 1)
    with pytest.raises(ValueError, match="No answer is left"):
        recoded(["Sí", None], "Sí")


def test_a_mistyped_or_contradictory_answer_is_named():
    with pytest.raises(ValueError, match="Nobody's answer is 'Yes'.*'Sí', 'No'"):
        recoded(["Sí", "No"], "Yes")
    with pytest.raises(ValueError, match="both yes and no"):
        recoded([1, 2], 1, [1, 2])


def test_parts_are_matched_one_by_one_and_never_run_into_each_other():
    codes = sae.join_codes(pd.DataFrame({"ent": [1, 11], "mun": [11.0, 1.0]}), ["ent", "mun"])
    assert sae.match_areas(codes, ["11-001", "01-011"]).codes.tolist() == ["01-011", "11-001"]
    assert sae.match_areas(codes, ["111"]).unmatched == ["1-11", "11-1"]
    assert sae.match_areas(["11-1", "11-2"], ["0111", "0112"]).repaired == {}
    assert sae.match_areas(["01-011"], ["1011"]).codes.tolist() == ["1011"]
    assert sae.match_areas([1011], ["01-011"]).codes.tolist() == ["01-011"]


def test_only_a_larger_area_that_varies_within_a_code_is_a_missing_part():
    survey = pd.DataFrame({"town": [1, 1, 2, 2], "zona": list("abab"), "age": [3, 40, 5, 60]})
    records = pd.DataFrame({"town": [1, 2], "zona": "a", "age": [21.5, 32.5]})
    assert sae.missing_parts(survey, survey["town"], records) == ["zona"]
    whole = sae.join_codes(survey, ["zona", "town"])
    assert sae.missing_parts(survey, whole, records) == []
