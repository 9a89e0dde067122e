"""Input that is valid, and that a model could easily get wrong in silence."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import sae_teach as sae

TEXT = ["string[python]", "string[pyarrow]", pd.ArrowDtype(pa.string()), "category"]


@pytest.mark.parametrize("dtype", TEXT, ids=str)
def test_text_of_any_type_is_a_factor(milk, dtype):
    milk["region"] = ("0" + milk["major_area"].astype(str)).astype(dtype)
    fit = sae.fay_herriot(milk, "spending ~ region", variance="psi")
    assert len(fit.coefficients) == 4
    assert fit.sigma2_u == pytest.approx(0.01855, abs=1e-5)  # R's sae
    chosen = sae.select_covariates(milk, "spending", ["region"], variance="psi")
    assert chosen.covariates == ["region"]


@pytest.mark.parametrize("dtype", TEXT, ids=str)
def test_text_of_any_type_is_compared_level_by_level(dtype):
    sample, census = sae.load("schools_stratified").astype({"type": dtype}), sae.load("schools")
    table = sae.check_covariates(sample, census, ["type"]).table
    shares = census["type"].value_counts(normalize=True).add_prefix("type = ")
    assert table["census"].to_dict() == pytest.approx(shares.to_dict())
    assert table["survey"].to_dict() == pytest.approx(shares.to_dict(), abs=1e-6)


def test_scale_and_poly_give_the_models_that_they_stand_for():
    x = [5.1, 9.5, 1.4, 9.5, 3.1, 4.2, 8.3, 4.1, 5.5, 0.3, 7.5, 5.4]
    y = [4.45, 7.51, 2.98, 8.65, 4.61, 4.66, 5.98, 4.66, 5.76, 2.74, 8.69, 7.21]

    def fit(right):
        return sae.fay_herriot(pd.DataFrame({"x": x, "y": y}), f"y ~ {right}", variance=0.5)

    assert fit("scale(x)").sigma2_u == pytest.approx(0.4578346, abs=1e-6)  # metafor's rma
    pd.testing.assert_frame_equal(fit("poly(x, 2)").table, fit("x + I(x**2)").table)


@pytest.fixture
def predict():
    rng, area = np.random.default_rng(2), np.repeat(np.arange(20), 200)
    census = pd.DataFrame({"area": area, "x": rng.normal(size=len(area))})
    noise = rng.normal(0, 0.3, 20)[area] + rng.normal(0, 0.5, len(area))
    sample = census.assign(y=np.exp(6 + 0.4 * census["x"] + noise), weight=20.0)[::8].copy()

    def predict(formula="y ~ x", line=300):
        return sae.empirical_best(
            sample,
            formula,
            area="area",
            population=census,
            poverty_line=line,
            weight="weight",
            mse=None,
        )

    predict.sample = sample
    return predict


def test_the_survey_and_the_census_are_scaled_alike(predict):
    pd.testing.assert_frame_equal(predict("y ~ scale(x)").table, predict().table, rtol=1e-4)


@pytest.mark.parametrize(("line", "who"), [(2.15, "Nobody"), (1e6, "Everybody")])
def test_a_poverty_line_outside_the_data_is_warned_of(predict, line, who):
    with pytest.warns(sae.SmallAreaWarning, match=f"{who} in the sample is under the poverty_line"):
        predict(line=line)


@pytest.mark.parametrize("weight", [9999, 99999])
def test_one_weight_that_outweighs_the_rest_is_warned_of(predict, weight):
    effective = (499 * 20 + weight) ** 2 / (499 * 400 + weight**2)
    predict.sample.loc[0, "weight"] = weight
    for estimate in (predict, lambda: sae.direct(predict.sample, "y")):
        with pytest.warns(sae.SmallAreaWarning, match=f"500 rows are worth about {effective:.1f}"):
            estimate()
