import numpy as np
import pytest

import sae_teach as sae


@pytest.fixture(scope="module")
def country():
    return sae.country_simulated()


def test_the_sources_add_up_to_the_truth_and_refusals_have_none(country):
    households, incomes = country.survey(seed=1)
    monthly = incomes["amount"] * incomes["period"].map(
        {"week": 52 / 12, "month": 1, "year": 1 / 12}
    )
    total = monthly.groupby(incomes["household"]).sum()
    assert total.index.tolist() == households.query("answered")["household"].tolist()
    true_total = (country.truth * country.census["persons"])[total.index]
    assert np.allclose(total, true_total, atol=0.05)


def test_the_weights_undo_the_favour_and_only_the_floor_is_coded_differently(country):
    households, _ = country.survey(sectors=1500, seed=1)
    poor = (country.truth < 90)[households["household"]]
    truth = (country.truth < 90).mean()
    assert poor.mean() > truth + 0.1
    assert np.average(poor, weights=households["weight"]) == pytest.approx(truth, abs=0.015)
    names = ["urban", "persons", "children", "workers", "schooling", "rooms", "internet", "floor"]
    check = sae.check_covariates(
        households, country.census, names, stratum="province", psu="sector"
    )
    assert check.table.query("abs(z) > 3.5").index.tolist() == ["floor"]


def test_bad_input_is_named(country):
    with pytest.raises(ValueError, match="favour must be"):
        country.survey(favour=0)
    with pytest.raises(ValueError, match="neighbourhoods must be"):
        sae.country_simulated(neighbourhoods=-1)
