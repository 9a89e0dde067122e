import pandas as pd
import pytest

import sae_teach as sae


def test_loose_matches_are_made_only_when_one_code_fits():
    known = ["01001", "Bolívar", "Peña", "Pena", "NA"]
    found = sae.match_areas([1001.0, " BOLIVAR", "PENA", "Peña", "Quito", "NA"], known)
    assert found.codes.fillna("").tolist() == ["01001", "Bolívar", "", "Peña", "", "NA"]
    assert found.ambiguous == {"PENA": ["Peña", "Pena"]}
    assert found.unmatched == ["PENA", "Quito"] and found.unused == ["Pena"]


def test_a_join_keeps_every_row_and_reports_both_sides():
    left = pd.DataFrame({"code": [1001, 7, 1001], "x": 1}, index=[5, 5, 6])
    right = pd.DataFrame({"id": ["02", "01001"], "x": [20, 30]})
    with pytest.warns(sae.SmallAreaWarning, match=r"(?s)1001 to '01001'.*Unmatched.*7.*'02'"):
        joined = sae.join_areas(left, right, "code", right_on="id")
    assert joined["x_right"].fillna(0).tolist() == [30, 0, 30] and list(left) == ["code", "x"]
