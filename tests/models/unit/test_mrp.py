"""Multilevel regression and post-stratification."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from scipy.stats import binom

import sae_teach as sae


@pytest.fixture
def files(root):
    return [pd.read_csv(root / f"tests/reference/cells_{n}.csv") for n in ("survey", "census")]


def fit(sample, cells, formula="y ~ sex + age + x", **options):
    return sae.mrp(sample, formula, area="area", population=cells, **options)


@pytest.mark.parametrize(("key", "by"), [("areas", None), ("by_sex", "sex")])
def test_agrees_with_jags(files, root, key, by):
    expected = pd.DataFrame(json.loads((root / "tests/reference/cells.json").read_text())[key])
    table = fit(*files, by=by).table
    table.index = table.index.map(".".join) if by else table.index
    expected = expected.set_index("area").loc[table.index]
    gaps = (table - expected).abs().div(np.sqrt(expected["mse"]), axis=0).max()
    assert gaps["estimate"] < 0.06 and gaps[["lower", "upper"]].max() < 0.25
    assert table["mse"].tolist() == pytest.approx(expected["mse"], rel=0.12)


def test_the_parts_add_up_to_the_areas(files):
    areas, parts = fit(*files).table, fit(*files, by=["sex", "age"]).table
    numbers = (parts["estimate"] * parts["N"]).groupby("area").sum()
    assert numbers.tolist() == pytest.approx(areas["estimate"] * areas["N"], rel=1e-12)
    assert parts.index.names == ["area", "sex", "age"] and parts["n"].sum() == len(files[0])


def test_splitting_and_shuffling_the_cells_changes_no_estimate(files):
    sample, cells = files
    many = pd.concat([cells.assign(N=cells["N"] / 30)] * 30).sample(frac=1, random_state=1)
    before, after = fit(sample, cells).table, fit(sample[::-1], many).table
    for name in ("estimate", "mse", "lower", "direct"):
        assert after[name].tolist() == pytest.approx(before[name], rel=1e-4, nan_ok=True)


def known_rate(rate, N):
    """Huge samples with one rate, so that an unsampled area's count is just binomial."""
    y = np.tile(np.arange(1000) < 1000 * rate, 40)
    sample = pd.DataFrame({"area": np.repeat(np.arange(40), 1000), "y": y})
    cells = pd.DataFrame({"area": range(41), "N": [1e6] * 40 + [N]})
    return fit(sample, cells, "y ~ 1").table.loc[40]


@pytest.mark.parametrize(("rate", "N"), [(0.4, 1), (0.1, 10), (0.02, 50), (0.4, 30), (0.7, 500)])
def test_a_small_areas_interval_is_that_of_its_count(rate, N):
    found = known_rate(rate, N)
    assert found["estimate"] == pytest.approx(rate, rel=0.01)
    assert found["mse"] == pytest.approx(rate * (1 - rate) / N, rel=0.04)
    low, high = np.rint(N * found[["lower", "upper"]].to_numpy(float))
    assert [low, high] == pytest.approx(binom.interval(0.95, N, rate), abs=1)
    assert binom.cdf(high, N, rate) - binom.cdf(low - 1, N, rate) > 0.945


def test_categories_are_successive_questions_and_add_up_to_1(files):
    sample, cells = files
    other = np.where(np.random.default_rng(1).random(len(sample)) < 0.3, "b", "c")
    sample = sample.assign(status=np.where(sample["y"], "a", other))
    found = fit(sample, cells, "status ~ sex + age + x", by="sex")
    assert sum(t["estimate"] for t in found.tables.values()).tolist() == pytest.approx([1] * 48)
    assert found.table is found.tables["c"]
    first = fit(sample, cells, "status ~ sex + age + x", by="sex", category="a")
    alone = fit(sample, cells, by="sex")
    assert first.table["estimate"].tolist() == pytest.approx(alone.table["estimate"])
    assert first.coefficients.tolist() == pytest.approx(alone.coefficients)
    b, c = (found.tables[name]["estimate"].sum() for name in "bc")
    assert b / (b + c) == pytest.approx(0.3, abs=0.05)


def test_yes_and_no_may_be_words_or_booleans(files):
    sample, cells = files
    expected = fit(sample, cells).table
    for y in (sample["y"] == 1, sample["y"].map({0: "no", 1: "yes"})):
        found = fit(sample.assign(y=y), cells)
        pd.testing.assert_frame_equal(found.table, expected)
    assert found.tables["no"]["estimate"].tolist() == pytest.approx(1 - expected["estimate"])


def test_a_psu_of_copies_is_worth_one_answer_and_weights_have_no_unit(files):
    sample, cells = files
    copies = pd.concat([sample.assign(psu=sample.index, w=40.0)] * 3)
    found, expected = fit(copies, cells, psu="psu", weight="w").table, fit(sample, cells).table
    for name in ("estimate", "mse", "n_eff"):
        assert found[name].tolist() == pytest.approx(expected[name], rel=1e-4, nan_ok=True)


def world(rng, favour=1.0):
    people = pd.DataFrame({"area": np.repeat(np.arange(60), 300)})
    people["old"] = rng.random(len(people)) < rng.uniform(0.2, 0.8, 60)[people["area"]]
    logit = -1 + 1.5 * people["old"] + rng.normal(0, 0.5, 60)[people["area"]]
    people["y"] = rng.random(len(people)) < expit(logit)
    people["weight"] = 15 / np.where(people["y"], favour, 1)
    sample = people[rng.random(len(people)) < 1 / people["weight"]]
    cells = people.groupby(["area", "old"]).size().reset_index(name="N")
    return sample, cells, people.groupby("area")["y"].mean()


def test_weights_remove_the_bias_and_the_intervals_cover():
    def method(weight):
        return lambda drawn: fit(*drawn[:2], "y ~ old", weight=weight, draws=400)

    scores = sae.simulate(
        lambda rng: world(rng, 2), {"plain": method(None), "weighted": method("weight")},
        truth=lambda drawn: drawn[2], replicates=12, seed=1,
    ).summary  # fmt: skip
    assert scores.loc["plain", "bias"] > 0.1 and abs(scores.loc["weighted", "bias"]) < 0.02
    assert 0.92 < scores.loc["weighted", "coverage"] < 0.985


def test_the_checks_can_pass_and_fail():
    sample, cells, _ = world(np.random.default_rng(2))
    whole = sae.direct(sample, "y")
    right = fit(sample, cells, "y ~ old")
    wrong = fit(sample, cells.assign(N=cells["N"] * np.where(cells["old"], 30, 1)), "y ~ old")
    for found in (right, wrong):
        done = [sae.check_totals(found, whole, size=right.table["N"]), sae.check_slope(found)]
        assert [each.passed for each in done] == [found is right] * 2
    assert sae.check_areas(right).passed


@pytest.mark.parametrize("by", [None, "sex"])
def test_it_is_benchmarked_plotted_and_reported(files, tmp_path, by):
    sample, cells = files
    sample = sample.assign(y=np.where(sample["y"], "<b>", np.where(sample.index % 3, "c", "d")))
    found = fit(sample, cells, by=by)
    N = found.table["N"]
    moved = sae.benchmark(found, 0.22 * N.sum(), size=N)
    assert moved.table["estimate"] @ N == pytest.approx(0.22 * N.sum())
    figure = sae.plots.estimates({"MRP": found}, order=N, xlabel="Area", ylabel="y", intervals=True)
    assert "MRP" in repr(figure)
    text = sae.export(moved, tmp_path / "r.html").read_text(encoding="utf-8")
    assert "post-stratification" in text and "3 categories" in text and "&lt;b&gt;" in text
    assert len(sae.read_table(sae.export(found, tmp_path / "r.xlsx"))) == len(N)
    if by:
        with pytest.raises(ValueError, match="A map needs one estimate for each area"):
            sae.export(found, tmp_path / "m.html", boundaries=sae.load("california_counties"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda s, c: (s.replace({"sex": {"f": "F"}}), c), "sample has 'F'.*population has 'f'"),
        (lambda s, c: (s, c[c["age"] != "old"]), "'age': only the sample has 'old'"),
        (lambda s, c: (s[s["age"] != "old"], c), "'age': only the population has 'old'"),
        (lambda s, c: (s.assign(y=s["y"] * (s["age"] != "middle")), c), "age separates.*'middle'"),
        (lambda s, c: (s.assign(y=s["y"] | (s["age"] == "old")), c), "age separates.*'old'"),
        (lambda s, c: (s.assign(y=s["x"] > 0.1), c), "covariate x separates"),
        (lambda s, c: (s, c.assign(N=c["N"].mask(c.index == 7, -9))), "negative for area a01"),
        (lambda s, c: (s, c[c["area"] != "a03"]), "no row for area a03"),
        (lambda s, c: (s, c.assign(N=c["N"] * (c["area"] != "a23"))), "count is 0 for area a23"),
        (lambda s, c: (s, c.assign(N=1 / 6)), "more units than the population"),
        (lambda s, c: (s, c.drop(columns="x")), "population has no column 'x'"),
        (lambda s, c: (s.assign(y=s["y"] + 1), c), "neither 0 nor 1"),
        (lambda s, c: (s.assign(y=s["y"].where(s.index > 0)), c), "'y' is missing for area a00"),
        (lambda s, c: (s.assign(y=0), c), "Every answer in 'y' is the same"),
        (lambda s, c: (s[s["area"] < "a04"], c), "Too few areas"),
    ],
)  # fmt: skip
def test_bad_input_is_named(files, change, message):
    with pytest.raises(ValueError, match=message):
        fit(*change(*files))


def test_one_psu_in_each_area_needs_an_icc(files):
    with pytest.raises(ValueError, match="No area has two PSUs.*Give icc"):
        fit(*files, psu="area")
    with pytest.raises(ValueError, match="name the psu too"):
        fit(*files, icc=0.1)
    table = fit(*files, psu="area", icc=0.1).table.dropna()
    assert table["n_eff"].tolist() == pytest.approx(table["n"] / (1 + 0.1 * (table["n"] - 1)))


def test_a_group_with_nobody_has_no_estimate(files):
    sample, cells = files
    cells.loc[(cells["area"] == "a00") & (cells["sex"] == "f"), "N"] = 0
    with pytest.warns(sae.SmallAreaWarning) as seen:
        assert len(fit(sample, cells, by="sex").table) == 47
    assert "nobody for area/sex a00/f" in str(seen[0].message)
    assert "sample has people, and the population has none" in str(seen[1].message)


def test_each_part_has_its_own_effective_size(files):
    sample, cells = files
    sample["w"] = np.where(sample["sex"] == "f", 1, 4)
    table = fit(sample, cells, by="sex", weight="w").table.dropna()
    assert table["n_eff"].tolist() == pytest.approx(table["n"])


def test_the_coefficients_are_of_the_chosen_one_of_two_categories(files):
    assert fit(*files, category=0).coefficients.tolist() == pytest.approx(-fit(*files).coefficients)


def test_groups_that_are_coded_as_numbers(files):
    sample, cells = (
        t.assign(age=t["age"].map({"young": 1, "middle": 2, "old": 3}), sex=1 * (t["sex"] == "m"))
        for t in files
    )
    with pytest.warns(sae.SmallAreaWarning, match=r"write C\(age\)"):
        fit(sample, cells, by="age")
    found = fit(sample, cells, "y ~ sex + C(age) + x", by="sex").table["estimate"]
    assert found.tolist() == pytest.approx(fit(*files, by="sex").table["estimate"], abs=0.005)
    with pytest.raises(ValueError, match="sample has 0, and only the population has 2"):
        fit(sample, cells.assign(sex=cells["sex"] + 1))


def test_a_partial_census_may_lack_a_region(files):
    sample, cells = (t.assign(region=np.where(t["area"] < "a10", "n", "s")) for t in files)
    part = fit(sample, cells[cells["region"] == "n"], "y ~ region", missing_areas="ignore")
    whole = fit(sample, cells, "y ~ region").table["estimate"][:10]
    assert part.table["estimate"].tolist() == pytest.approx(whole, abs=0.003)
