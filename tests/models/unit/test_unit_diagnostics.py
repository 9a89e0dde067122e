import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sae_teach as sae
from sae_teach import _checks as checks
from sae_teach import plots


def fit(flaw=None, seed=1, **options):
    rng = np.random.default_rng(seed)
    d, x, other = np.repeat(range(80), 25), rng.normal(size=2000), rng.normal(size=2000)
    u = rng.exponential(size=80) ** 2 if flaw == "Normal area effects" else rng.normal(size=80)
    e = rng.standard_t(3, 2000) if flaw == "Normal residuals" else rng.normal(size=2000)
    e *= np.exp(0.15 * x) if flaw == "Even spread" else 1
    other = x + 0.1 * other if flaw == "VIF" else other
    table = pd.DataFrame({"d": d, "x": x, "other": other, "y": np.exp(x + 0.4 * u[d] + 0.5 * e)})
    return sae.empirical_best(
        table, "y ~ x + other", area="d", population=table, poverty_line=1, mse=None, **options
    )


@pytest.mark.parametrize("flaw", ["Normal residuals", "Normal area effects", "Even spread", "VIF"])
def test_each_check_fails_on_its_own_flaw(flaw):
    assert sae.diagnose(fit(flaw)).table.loc[flaw, "concern"]


def test_a_right_model_seldom_raises_a_concern():
    concerns = pd.DataFrame([sae.diagnose(fit(seed=seed)).table["concern"] for seed in range(30)])
    assert concerns.mean().max() <= 0.15


def test_the_shape_is_tested_as_scipy_does_and_residual_errors_allow_for_it():
    result = fit("Normal residuals", errors="residuals")
    report = sae.diagnose(result)
    row = report.table.loc["Normal residuals"]
    assert row["statistic"] == pytest.approx(stats.jarque_bera(result.residuals).statistic)
    assert not row["concern"] and "allowed for" in row["reading"]
    assert len(report.effects) == 80 and len(plots.diagnostics(report).axes) == 3


def test_the_odd_segment_of_corn_has_the_largest_residual():
    corn, counties = sae.load("corn"), sae.load("corn_counties")
    formula = "corn ~ corn_pixels + soy_pixels"
    result = sae.nested_error(corn, formula, area="county", population=counties)
    assert sae.diagnose(result).residuals["residual"].abs().idxmax() == 32
    line = corn.assign(Intercept=1)[result.coefficients.index] @ result.coefficients
    assert result.r_squared == pytest.approx(1 - (corn["corn"] - line).var() / corn["corn"].var())


@pytest.mark.parametrize("share", [0, 0.002, 0.04, 0.06])
def test_a_code_for_no_answer_is_a_concern_even_with_residual_errors(share):
    """A common code gives a lower kurtosis than a rare one."""
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"d": np.repeat(range(80), 25), "x": rng.normal(size=2000)})
    table["y"] = np.exp(5 + 0.3 * table["x"] + 0.5 * rng.normal(size=2000))
    table.loc[rng.random(2000) < share, "y"] = 999999
    options = {"poverty_line": 100, "mse": None, "errors": "residuals"}
    with checks.quiet():
        result = sae.empirical_best(table, "y ~ x", area="d", population=table, **options)
    row = sae.diagnose(result).table.loc["Normal residuals"]
    assert row["concern"] == ("codes for no answer" in row["reading"]) == (share > 0)
