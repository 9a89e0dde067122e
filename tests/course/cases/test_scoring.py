"""Reading an answer, the interval score, and the scale of points."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from sae_teach.course import case, check_answer
from sae_teach.course.cases.score import (
    CAREFUL,
    DIRECT,
    RECIPE,
    Accuracy,
    Key,
    accuracy,
    blind_score,
)

AREAS = pd.Index([11, 12, 13], name="county")


def answer(**columns):
    usual = {"estimate": [10, 10, 10.75], "lower": [9, 4, 10.5], "upper": [11, 16, 11]}
    return pd.DataFrame(usual | columns, AREAS)


def key(truth, careful, recipe, direct):
    scores = {CAREFUL: careful, RECIPE: recipe, DIRECT: direct}
    return Key(truth, "", False, {name: Accuracy(0, 0, 0, s) for name, s in scores.items()}, [])


def test_the_briefs_example():
    found = accuracy(answer(), pd.Series(10.0, AREAS))
    assert found == pytest.approx((0.75 / 3**0.5, 2 / 3, 14.5 / 3, (2 + 12 + 20.5) / 3))


def test_honest_intervals_cost_least_and_cost_what_the_closed_form_says():
    truth = pd.Series(norm.ppf((np.arange(20_000) + 0.5) / 20_000))

    def cost(z):
        table = pd.DataFrame({"estimate": 0, "lower": -z, "upper": z}, truth.index)
        return accuracy(table, truth).interval_score

    z = norm.ppf(0.975)
    assert cost(z) == pytest.approx(80 * norm.pdf(z), rel=1e-3)
    assert cost(z) < min(cost(z - 0.1), cost(z + 0.1))


@pytest.mark.parametrize("seed", range(5))
def test_no_single_interval_beats_the_blind_score(seed):
    truth = pd.Series(np.random.default_rng(seed).gamma(2, size=90))
    y = np.sort(truth)
    lower, upper = y[:, None, None], y[None, :, None]
    every = upper - lower + 40 * (np.maximum(lower - y, 0) + np.maximum(y - upper, 0))
    assert blind_score(truth) == pytest.approx(every.mean(axis=2).min())


def test_points_run_straight_in_the_log_between_the_references():
    truth = pd.Series([0.0, 100.0])  # the blind score is 100
    scale = key(truth, careful=1, recipe=4, direct=16)
    expected = {0: 100, 1: 100, 2: 75, 4: 50, 8: 30, 16: 10, 24: 0, np.inf: 0}
    assert {score: scale.points(score) for score in expected} == pytest.approx(expected)
    beaten_by_a_guess = key(truth, careful=1, recipe=25, direct=400)
    assert [beaten_by_a_guess.points(s) for s in (50, 100, 400)] == pytest.approx([25, 0, 0])


@pytest.mark.parametrize(
    "reshape",
    [
        lambda t: t.iloc[::-1],
        lambda t: t.reset_index(),
        lambda t: t.reset_index(names="Unnamed: 0").rename(columns=lambda c: f" {c.upper()}"),
        lambda t: t.set_axis(["11", "12", "13"]),
        lambda t: t.set_axis([11.0, 12.0, 13.0]).assign(name="x", mse=np.nan),
        lambda t: t.assign(region="Coast").set_index("region", append=True),
        lambda t: pd.concat([t, t.iloc[:1].set_axis(["Total"])]),
    ],
)
def test_an_answer_may_come_in_any_usual_shape(reshape):
    pd.testing.assert_frame_equal(check_answer(reshape(answer()), AREAS), answer().astype(float))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (answer().drop(12), "no row for county 12"),
        (pd.concat([answer(), answer().iloc[:1]]), "several rows for county 11"),
        (answer().reset_index(drop=True), "has 1 of this job's 3 county codes"),
        (..., "no answer yet"),
        (answer().drop(columns="upper"), "no column 'upper'"),
        (answer(lower=[9, np.nan, 10.5]), "'lower' is missing for county 12"),
        (answer(lower=[9, "low", 10.5]), "text such as 'low' for county 12"),
        (answer(lower=[9, 17, 10.5]), "lower is above upper for county 12"),
        (answer(estimate=[10, 10, 12]), "outside its own interval for county 13"),
        (answer(estimate=np.inf, upper=np.inf), "estimate is infinite"),
        (answer(upper=[11, 16, np.inf], lower=[9, 4, np.inf]), "outside its own interval"),
        (answer()["estimate"], "must be a DataFrame"),
        (answer().iloc[:0], "no rows"),
    ],
)
def test_a_bad_answer_is_refused_with_its_cause(table, message):
    with pytest.raises(ValueError, match=message):
        check_answer(table, AREAS)


def test_percentages_are_refused_where_fractions_are_asked_for():
    assert len(check_answer(answer() / 100, AREAS, fractions=True)) == 3
    with pytest.raises(ValueError, match="Give fractions"):
        check_answer(answer(), AREAS, fractions=True)


@pytest.mark.parametrize("far", [1e6, 1e308, np.inf])
def test_endless_intervals_cover_earn_nothing_and_can_be_drawn(far):
    job = case("county_means", 1)
    score = job.score(pd.DataFrame({"estimate": 4, "lower": -far, "upper": far}, job.areas))
    assert (score.coverage, score.points) == (1, 0)
    assert score.figure()._repr_mimebundle_()[0]["image/png"].startswith(b"\x89PNG")


def test_only_reveal_tells_the_troubles(capsys):
    job = case("county_means", 1)
    score = job.score(pd.DataFrame({"estimate": 4, "lower": 3, "upper": 5}, job.areas))
    job.reveal()
    told = " ".join(capsys.readouterr().out.split())
    for trouble in job._key.troubles:
        assert trouble.what in told and trouble.lesson in told
        assert trouble.kind not in f"{job} {job.brief} {score} {score.figure()}".lower()


@pytest.mark.parametrize(("name", "seed"), [("county", 1), ("rare_rate", -1), ("rare_rate", "a")])
def test_a_bad_name_or_seed_is_refused(name, seed):
    with pytest.raises(ValueError, match="is not one of|whole number"):
        case(name, seed)


@pytest.mark.parametrize(("coverage", "words"), [(0.95, None), (0.88, "also covers only 88%")])
def test_the_feedback_says_why_the_reference_misses_when_it_does(coverage, words):
    truth = pd.Series(np.arange(10.0), pd.Index(range(10), name="area"))
    references = {
        name: Accuracy(1, coverage, 4, cost)
        for name, cost in [(CAREFUL, 4), (RECIPE, 6), (DIRECT, 8)]
    }
    answer = pd.DataFrame({"estimate": truth, "lower": truth - 1, "upper": truth + 1})
    said = " ".join(repr(Key(truth, "", False, references, []).score(answer)).split())
    assert words in said if words else "also covers" not in said
