import numpy as np
import pandas as pd
import pytest

import sae_teach as sae


def test_the_checks_agree_with_r(reference):
    names = ["meals", "english_learners", "graduate_parents"]
    counties = sae.load("schools").groupby("county")[["score", *names]].mean()
    fit = sae.fay_herriot(counties, "score ~ " + " + ".join(names), variance=25)
    report, r = sae.diagnose(fit), reference("schools_diagnostics")
    numbers = report.table[["statistic", "p_value"]]
    assert numbers.loc["Normal residuals"].tolist() == pytest.approx(r["shapiro"], rel=1e-6)
    assert numbers.loc["Normal area effects"].tolist() == pytest.approx(r["shapiro"], rel=1e-6)
    assert numbers.loc["Even spread"].tolist() == pytest.approx(r["spread"], rel=1e-8)
    assert report.vif.tolist() == pytest.approx(r["vif"], rel=1e-8)
    assert numbers.loc["Condition number", "statistic"] == pytest.approx(r["condition"], rel=1e-8)
    assert fit.coefficient_table["t"].tolist() == pytest.approx(r["t"], rel=1e-8)


def test_a_near_copy_is_flagged_by_name(milk):
    milk["copy"] = milk["n"] + np.random.default_rng(1).normal(size=len(milk))
    row = sae.diagnose(sae.fay_herriot(milk, "spending ~ n + copy", variance="psi")).table.loc[
        "VIF"
    ]
    assert row["concern"] and "Consider dropping" in row["reading"]


def test_a_model_with_no_covariates_has_nothing_to_test_for_spread(milk):
    table = sae.diagnose(sae.fay_herriot(milk, "spending ~ 1", variance="psi")).table
    assert "nothing to test" in table.loc["Even spread", "reading"]
    assert not table.loc["VIF", "concern"]


@pytest.mark.parametrize("transform", [None, "log"])
def test_a_transformation_is_advised_only_if_none_is_in_use(transform):
    rng = np.random.default_rng(1)
    x = np.linspace(0, 3, 200)
    data = pd.DataFrame({"x": x, "y": np.exp(x + x * rng.exponential(0.4, 200))})
    report = sae.diagnose(sae.fay_herriot(data, "y ~ x", variance=1e-3, transform=transform))
    readings = report.table.loc[["Normal residuals", "Even spread"]]
    assert readings["concern"].all()
    assert (readings["reading"].str.contains("try a transformation") == (transform is None)).all()
