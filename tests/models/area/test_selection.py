import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2

import sae_teach as sae

NAMES = list("abcde")


def areas(seed, D=80):
    rng = np.random.default_rng(seed)
    data = pd.DataFrame(rng.normal(size=(D, 5)) + rng.normal(size=(D, 1)), columns=NAMES)
    data["psi"] = rng.uniform(0.2, 2, D)
    return data.assign(y=20 + data["a"] + 0.3 * data["b"] + rng.normal(0, np.sqrt(1 + data["psi"])))


def ml(data, names, **options):
    formula = "y ~ " + " + ".join(["1", *sorted(names)])
    return sae.fay_herriot(data, formula, variance="psi", method="ml", **options)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("criterion", ["aic", "bic"])
@pytest.mark.parametrize("direction", ["forward", "backward", "stepwise"])
def test_no_allowed_step_improves_on_the_result(seed, criterion, direction):
    data = areas(seed)
    found = sae.select_covariates(
        data, "y", NAMES, variance="psi", criterion=criterion, direction=direction
    )
    chosen, best = set(found.covariates), getattr(ml(data, found.covariates), criterion)
    moves = {"forward": set(NAMES) - chosen, "backward": chosen, "stepwise": NAMES}[direction]
    assert all(getattr(ml(data, chosen ^ {name}), criterion) >= best for name in moves)
    assert found.path[criterion].iloc[-1] == pytest.approx(best)
    assert found.path[criterion].is_monotonic_decreasing and "a" in chosen


def test_the_likelihood_ratio_is_that_of_the_two_fits_on_the_chosen_scale():
    data, log = areas(1), {"transform": "log"}
    step = sae.select_covariates(data, "y", NAMES, variance="psi", criterion="lr", **log).path.loc[
        1
    ]
    larger, smaller = ml(data, [step["covariate"]], **log).loglik, ml(data, [], **log).loglik
    assert step["loglik"] == pytest.approx(larger)
    assert step["p_value"] == pytest.approx(chi2.sf(2 * (larger - smaller), 1), rel=1e-6)


def test_a_factor_enters_whole_and_pays_for_each_column(milk):
    milk["major_area"] = milk["major_area"].astype(str)
    found = sae.select_covariates(milk, "spending", ["major_area"], variance="psi")
    last = found.path.iloc[-1]
    assert len(found.path) == 2 and last["aic"] == pytest.approx(2 * 5 - 2 * last["loglik"])


@pytest.mark.parametrize("direction", ["forward", "backward", "stepwise"])
def test_a_collinear_candidate_is_skipped_with_a_note(direction):
    data = areas(0).eval("rest = 100 - a").assign(flat=3.0)
    found = sae.select_covariates(
        data, "y", ["a", "rest", "flat"], variance="psi", direction=direction
    )
    assert found.covariates == ["a"] and set(found.skipped) == {"rest", "flat"}
    assert "collinear" in repr(found)


@pytest.mark.parametrize("name", ["años de escuela", "a + b", "x`y", "exit(1)", "1 / 0", "class"])
@pytest.mark.parametrize("kind", [float, str])
def test_any_column_name_is_a_name_and_never_code(name, kind):
    data = areas(0).assign(a=lambda table: (table["a"] > 0).astype(int).astype(kind))
    renamed = data.rename(columns={"a": name, "y": "mean income"})
    formula = sae.select_covariates(renamed, "mean income", [name], variance="psi").formula
    fit = sae.fay_herriot(renamed, formula, variance="psi", method="ml")
    assert fit.loglik == pytest.approx(ml(data, ["a"]).loglik)


def test_the_comparison_carries_the_jacobian():
    data = areas(2)
    found = sae.compare_transformations(
        data, "y", ["a"], variance="psi", transforms=["log"], select=None
    )
    by_hand = ml(data.assign(y=np.log(data["y"]), psi=data["psi"] / data["y"] ** 2), ["a"])
    assert found.table.loc["log", "aic"] == pytest.approx(by_hand.aic + 2 * np.log(data["y"]).sum())


def test_a_scale_that_the_data_forbid_gets_a_note_and_the_others_are_fitted():
    data = areas(2).eval("y = y - 20")
    found = sae.compare_transformations(data, "y", NAMES, variance="psi", transforms=["log"])
    assert "outside the domain" in found.table.loc["log", "note"]
    assert set(found.fits) == {"intercept only", "untransformed"}


@pytest.mark.parametrize("lam", [1, 0.408, 0, -0.408])
def test_a_precise_estimate_keeps_its_cv_on_every_scale(lam):
    data, _ = sae.cundinamarca_simulated(seed=1)
    fit = sae.fay_herriot(
        data, "income ~ wages", variance="income_psi", transform="box_cox", lam=lam
    )
    ratio = (fit.table["cv"] * data["income"] / np.sqrt(data["income_psi"])).dropna()
    assert len(ratio) == 37 and ratio.between(0.97, 1.03).all()
