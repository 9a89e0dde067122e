import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import expit, logit

import sae_teach as sae

CENSUS = pd.DataFrame({"town": list("abc"), "p": [0.2, 0.4, 0.1]})
SURVEYS = pd.DataFrame(
    {"town": list("aaab"), "year": [1, 2, 4, 1], "p": [0.3, 0.5, 0.45, 0.1], "n": [40, 25, 60, 30]}
)


def update(surveys=SURVEYS, census=CENSUS, **options):
    return sae.update_census(surveys, "p", census=census, area="town", **options)


def test_the_published_ranking_of_2004():
    rates = sae.load("costa_rica_poverty").query("year == 2004").set_index("canton")["poverty"]
    assert (rates.idxmax(), rates.max(), rates.idxmin(), rates.min()) == (
        "Coto Brus",
        60.8,
        "Moravia",
        6.7,
    )
    assert set(sae.load("costa_rica_cantons")["canton"]) - set(rates.index) == {
        "Turrubares",
        "Alvarado",
    }
    assert len(rates) == 79


def test_the_papers_formulas():
    row, psi = update(sigma2_u=0.2).years.loc[1, "a"], 1 / (40 * 0.3 * 0.7)
    z = logit(0.2) / (1 + 0.2 / psi) + logit(0.3) / (1 + psi / 0.2)
    variance = (0.2 - 0.2**2 / (0.2 + psi)) * (np.exp(z) / (1 + np.exp(z)) ** 2) ** 2
    assert row[["estimate", "mse"]].tolist() == pytest.approx([expit(z), variance])
    assert row["upper"] == pytest.approx(expit(z) + 1.96 * variance**0.5, rel=1e-4)


def test_with_equal_variances_the_likelihood_has_a_closed_form():
    census = pd.DataFrame({"town": range(6), "p": np.linspace(0.1, 0.9, 6)})
    fit = update(census.assign(p=0.25, n=80, year=1), census)
    assert fit.sigma2_u == pytest.approx(np.mean((logit(0.25) - logit(census["p"])) ** 2) - 1 / 15)


def test_the_kalman_filter_is_the_conditional_mean_of_a_random_walk_with_a_missing_year():
    own = SURVEYS.query("town == 'a'")
    fit = update(own, anchor="kalman", sigma2_u=0.1, census_variance=0.3, interval="logit")
    walk = 0.3 + 0.1 * np.minimum.outer([1, 2, 4], [1, 2, 4])
    seen, gaps = (
        walk + np.diag(1 / (own["n"] * own["p"] * (1 - own["p"]))),
        logit(own["p"]) - logit(0.2),
    )
    mean = logit(0.2) + walk[-1] @ np.linalg.solve(seen, gaps)
    variance = walk[-1, -1] - walk[-1] @ np.linalg.solve(seen, walk[-1])
    expected = expit([mean, mean + stats.norm.ppf(0.975) * variance**0.5])
    assert fit.table.loc["a", ["estimate", "upper"]].tolist() == pytest.approx(expected)
    assert fit.loglik == pytest.approx(stats.multivariate_normal(cov=seen).logpdf(gaps))


@pytest.mark.parametrize(
    ("anchor", "variance"), [("census", 0.1), ("previous", 0.1), ("kalman", 0.4)]
)
def test_an_area_with_no_sample_keeps_its_prior(anchor, variance):
    years = update(anchor=anchor, sigma2_u=0.1).years
    assert years.loc[(4, "c"), ["estimate", "mse"]].tolist() == pytest.approx(
        [0.1, variance * 0.09**2]
    )
    kept = 0.4 if anchor == "census" else years.loc[(1, "b"), "estimate"]
    assert years.loc[(3, "b"), "estimate"] == pytest.approx(kept)


@pytest.mark.filterwarnings("ignore:sigma2_u is estimated at 0")
@given(
    st.lists(st.sampled_from([0, 0.01, 0.5, 1]), min_size=7, max_size=7),
    st.sampled_from(["census", "previous", "kalman"]),
)
def test_rates_of_0_and_1_give_intervals_inside_the_range(p, anchor):
    census = CENSUS.assign(p=p[4:], N=500)
    years = update(SURVEYS.assign(p=p[:4]), census, size="N", anchor=anchor, interval="logit").years
    assert ((years["lower"] >= 0) & (years["upper"] <= 1) & np.isfinite(years["mse"])).all()


@pytest.mark.parametrize(
    ("surveys", "census", "message"),
    [
        (SURVEYS.assign(p=30), CENSUS, "for town a, b. Divide percentages by 100"),
        (SURVEYS, CENSUS.assign(p=20), "Divide percentages by 100"),
        (SURVEYS, CENSUS.assign(p=[0.1, 0, 0.2]), "exactly 0 or 1 for town b.*size"),
        (SURVEYS, CENSUS.head(1), "census has no row for town b"),
        (SURVEYS.assign(year=1), CENSUS, "repeat a year for town a"),
        (SURVEYS.assign(n=[1, 1, 1, 0]), CENSUS, "'n' is zero or negative for town b"),
    ],
)
def test_bad_input_is_named(surveys, census, message):
    with pytest.raises(ValueError, match=message):
        update(surveys, census)
