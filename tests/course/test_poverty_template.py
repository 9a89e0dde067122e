"""Lesson 19 with other settings and files than its own."""

import hashlib
import json

import numpy as np
import pandas as pd
import pytest

import sae_teach as sae


@pytest.fixture
def run(template):
    return template("19_your_own_poverty_map", REPLICATES=4, BOUNDARIES=None, NAME=None)


@pytest.fixture
def small(run, root, tmp_path):
    """The files that R was given, after `change` has had them."""

    def small(change=None, **settings):
        files = [
            pd.read_csv(root / f"tests/reference/poverty_{n}.csv") for n in ("survey", "census")
        ]
        survey, census = (change(*files) if change else None) or files
        survey.to_csv(tmp_path / "s.csv", index=False)
        census.to_csv(tmp_path / "c.csv", index=False)
        usual = {
            "SURVEY": tmp_path / "s.csv", "CENSUS": tmp_path / "c.csv", "AREA": "area",
            "PER_PERSON": True, "POVERTY_LINE": 450, "STRATUM": None, "PSU": None, "GROUP": None,
            "CENSUS_NAMES": {}, "CENSUS_RECODE": {}, "COVARIATES": ["x", "persons"], "FACTORS": [],
            "AREA_MEANS": [], "ERRORS": "normal", "BENCHMARK": False,
        }  # fmt: skip
        return run(**usual | settings)

    return small


def report(tmp_path):
    return next(tmp_path.glob("results/*/report.html")).read_text(encoding="utf-8")


def test_the_workbook_agrees_with_r(small, root):
    expected = json.loads((root / "tests/reference/poverty.json").read_text())
    table = small().set_index("area code").loc[expected["area"]]
    assert table["estimate"].tolist() == pytest.approx(expected["headcount"], abs=0.01)
    assert table["gap"].tolist() == pytest.approx(expected["gap"], abs=0.01)


def test_benchmarked_areas_and_groups_add_up_to_the_surveys_rate(run, tmp_path):
    areas = run(BOUNDARIES=sae.example_file("cantons.geojson"), NAME="name")
    groups = sae.read_table(next(tmp_path.glob("results/*/groups.xlsx")))
    survey = sae.read_table(sae.example_file("household_survey_simulated.dta")).dropna()
    rate = np.average(survey.eval("income / persons < 90"), weights=survey.eval("weight * persons"))
    for table in (areas, groups):
        assert np.average(table["estimate"], weights=table["N"]) == pytest.approx(rate)
    assert areas.loc[0, ["name", "province"]].tolist() == ["Cuenca", "Azuay"]
    text = report(tmp_path)
    digest = hashlib.sha256(sae.example_file("census_simulated.csv").read_bytes()).hexdigest()
    for part in (
        digest[:16],
        "benchmarked",
        "POVERTY_LINE = 90",
        "Diagnostics",
        "The larger areas",
    ):
        assert part in text
    assert text.count("<img") == 4 and str(tmp_path) not in text


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"CENSUS_RECODE": {}}, "Only the survey has 'Earth'.*Only the census has 'DIRT'"),
        ({"CENSUS_NAMES": {"canton_code": "canton"}}, "'persons' is in the survey and not in the"),
        ({"CENSUS_NAMES": {}}, "canton.*CENSUS_NAMES"),
        ({"COVARIATES": ["sector"], "FACTORS": []}, "'sector' is in the survey and not"),
        ({"CENSUS_RECODE": {"floor": {"MUD": "EARTH"}}}, "changes.*MUD.*has only"),
        ({"FACTORS": []}, "'internet' holds text.*FACTORS"),
        ({"POVERTY_LINE": 1}, "Nobody, or everybody"),
        ({"POVERTY_LINE": "line"}, "no column.*line.*Correct POVERTY_LINE"),
        ({"POVERTY_LINE": [90, 70]}, "one number"),
        ({"BENCHMARK_TO": {"Azuay": 0.3}}, "no figure above 0 for group Cañar.*BENCHMARK_TO"),
        ({"BENCHMARK_TO": 33}, "Give BENCHMARK_TO in the unit"),
        ({"GROUP": "urban"}, "'urban' has several values"),
    ],
)
def test_it_stops_with_the_reason(run, settings, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        run(**settings)
    assert not list(tmp_path.glob("results/*"))


def test_a_category_that_only_an_unusable_row_has_is_not_in_the_survey(small):
    def change(survey, census):
        survey["roof"], census["roof"] = np.where(survey.index % 2, 1, 2), census.index % 3 + 1
        survey.loc[0, ["roof", "income"]] = 3, np.nan

    settings = {"COVARIATES": ["x", "roof"], "FACTORS": ["roof"]}
    with pytest.raises(ValueError, match="Only the census has 3"):
        small(change, **settings)
    assert small(change, **settings, CENSUS_RECODE={"roof": {3: 2}})["estimate"].notna().all()


def test_a_covariate_in_another_unit_fails_the_check_in_the_report(small, tmp_path, capsys):
    small(lambda survey, census: (survey, census.assign(x=census["x"] + 10 * census["x"].std())))
    assert "<td>Survey against census</td><td>failed</td>" in report(tmp_path)
    assert "far outside" in capsys.readouterr().out


def test_a_partial_census_gets_the_same_estimates_when_asked_for(small, run):
    def part(survey, census):
        return survey, census[census["area"] < "a06"]

    with pytest.raises(ValueError, match="census has no area.*PARTIAL_CENSUS"):
        small(part)
    whole = small().set_index("area code")["estimate"]
    some = small(part, PARTIAL_CENSUS=True, OVERWRITE=True).set_index("area code")["estimate"]
    assert len(some) == 6 and some.tolist() == pytest.approx(whole[some.index].tolist())
    inside = run.names["survey"].query("`area code` in @some.index")
    rate = np.average(inside["income"] < 450, weights=inside["weight"] * inside["persons"])
    assert run.names["whole"].table["estimate"].item() == pytest.approx(rate)


def test_blanks_and_zeros(small, run):
    def change(survey, census):
        survey.loc[0, "x"], survey.loc[1, "income"], survey.loc[2, "income"] = np.nan, np.nan, 0

    with pytest.raises(ValueError, match="needs a welfare over 0.*concerned: 1.*SHIFT"):
        small(change)
    assert small(change, SHIFT=100)["n"].sum() == len(run.names["survey"]) - 2
    with pytest.raises(ValueError, match="census has no 'x' for 1 households"):
        small(lambda survey, census: (survey, census.assign(x=census["x"].shift())))


def test_a_setting_changed_after_the_fit_stops_the_export(small, run):
    small()
    names = run.names
    names.update(POVERTY_LINE=500, OVERWRITE=True)
    with pytest.raises(ValueError, match="POVERTY_LINE changed"):
        names["job"].export(names["final"], names["census"], names["checks"])


def test_a_groups_name_stays_text_in_the_report(small, tmp_path):
    def change(survey, census):
        census["zone"] = np.where(census["area"] < "a06", "<script>", "=1+1")

    small(change, GROUP="zone")
    assert "<script>" not in report(tmp_path) and "&lt;script&gt;" in report(tmp_path)


def test_a_fit_from_other_settings_is_not_published(small, run):
    small()
    old = run.names["fit"]
    small(POVERTY_LINE=500, OVERWRITE=True)
    with pytest.raises(ValueError, match="from an earlier run"):
        run.names["job"].export(old, run.names["census"], [])


def test_direct_figures_count_households_that_lack_a_covariate(small, run, tmp_path):
    def change(survey, census):
        survey.loc[survey.index[survey["income"] < 450][::2], "x"] = np.nan

    table, survey = small(change).set_index("area code"), run.names["survey"]
    people = survey.eval("weight * persons")
    poor = (people * (survey["income"] < 450)).groupby(survey["area"]).sum()
    expected = poor / people.groupby(survey["area"]).sum()
    assert table["direct"].dropna().to_dict() == pytest.approx(expected.to_dict())
    assert "lack a covariate" in report(tmp_path)


def test_a_benchmarked_province_is_no_surer_than_its_direct_rate(run, own, tmp_path):
    census = pd.read_csv(sae.example_file("census_simulated.csv"), dtype={"canton_code": str})
    census.query("province == 'Azuay'").sample(frac=0.05, random_state=1).to_csv(tmp_path / "c.csv")
    run(
        SURVEY=own("household_survey_simulated.dta"),
        CENSUS=tmp_path / "c.csv", PARTIAL_CENSUS=True, AREA_MEANS=[],
        COVARIATES=["schooling", "province"], FACTORS=["province"],
    )  # fmt: skip
    final, direct = run.names["final"].overall.loc["headcount"], run.names["whole"].table.iloc[0]
    assert final["estimate"] == pytest.approx(direct["estimate"])
    assert final["mse"] >= direct["mse"] * (1 - 1e-9)
    assert final["upper"] - final["estimate"] == pytest.approx(1.96 * final["mse"] ** 0.5, 1e-4)


def test_the_report_has_the_warnings_and_the_checks_that_were_not_made(small, tmp_path):
    def change(survey, census):
        census["rooms"] = np.where(census.index % 30, census.index % 5 + 1, 99)

    small(change, AREA_MEANS=["rooms"], PSU="area")
    assert "has the value 99" in report(tmp_path)
    assert "Checks that were not made: Area by area." in report(tmp_path)


def test_a_step_that_is_run_again_sees_the_edits_and_drops_its_old_warning(run):
    run()
    job, survey, census = (run.names[name] for name in ("job", "survey", "census"))
    job.harmonise(survey.assign(rooms=survey["rooms"].mask(survey.index == 0, 99)), census)
    assert "runs from 1 to 99" in job._warnings["harmonise"][0]
    survey = survey.assign(province=survey["province"].astype(str).replace("Loja", "Azuay"))
    survey, census = job.match(survey, census[1:])
    survey, _ = job.design(survey)
    job.harmonise(survey, census)
    assert survey["stratum code"].nunique() == 3 and job._warnings["harmonise"] == []
    assert job.facts["Edits to the survey after reading"] == ["province was changed"]
    assert job.facts["Edits to the census after reading"] == ["35,490 rows became 35,489"]


@pytest.mark.parametrize(
    "to", ["groups", {"azuay": 0.3, "Cañar": 0.4, "El Oro": 0.35, "Loja": 0.3}]
)
def test_each_province_is_benchmarked_to_its_own_rate(run, to):
    areas = run(BENCHMARK_TO=to)
    survey = sae.read_table(sae.example_file("household_survey_simulated.dta")).dropna()
    people, poor = survey.eval("weight * persons"), survey.eval("income / persons < 90")
    rates = (people * poor).groupby(survey["province"]).sum() / people.groupby(
        survey["province"]
    ).sum()
    expected = rates.tolist() if to == "groups" else list(to.values())
    sums = areas.eval("poor = estimate * N").groupby("province")[["poor", "N"]].sum()
    final, direct = run.names["final"], run.names["groups"].table
    groups = final.group_tables["headcount"]
    assert (sums["poor"] / sums["N"]).tolist() == pytest.approx(expected)
    assert groups["estimate"].tolist() == pytest.approx(expected)
    assert final.overall["estimate"]["headcount"] == pytest.approx(
        np.average(expected, weights=sums["N"])
    )
    assert to != "groups" or (groups["mse"] >= direct["mse"] * (1 - 1e-9)).all()


def test_each_household_is_compared_with_its_own_line(small, run, tmp_path):
    def change(survey, census):
        survey["line"] = np.where(survey["persons"] > 3, 380, 520)

    table, survey = small(change, POVERTY_LINE="line").set_index("area code"), run.names["survey"]
    people = survey.eval("weight * persons")
    poor = (people * (survey["income"] < survey["line"])).groupby(survey["area"]).sum()
    expected = poor / people.groupby(survey["area"]).sum()
    assert table["direct"].dropna().to_dict() == pytest.approx(expected.to_dict())
    assert "poverty lines 380 and 520" in report(tmp_path)

    def same_for_all(survey, census):
        survey["line"] = 450

    one, each = small(OVERWRITE=True), small(same_for_all, POVERTY_LINE="line", OVERWRITE=True)
    assert each["estimate"].tolist() == pytest.approx(one["estimate"].tolist(), abs=1e-5)


def test_a_code_in_the_welfare_stops_it_and_the_export_has_the_direct_errors(small, run):
    def change(survey, census):
        survey.loc[3, "income"] = 999999

    with pytest.raises(ValueError, match="'income' has the value 999999.*SURVEY_OPTIONS"):
        small(change)
    table, survey = small().set_index("area code"), run.names["survey"]
    rows = survey[survey["area"] == table["direct"].dropna().index[0]]
    w, poor, n = rows.eval("weight * persons"), rows["income"] < 450, len(survey)
    z = w * (poor - np.average(poor, weights=w)) / w.sum()  # the linearised values
    assert table["direct_se"].dropna().iloc[0] == pytest.approx(np.sqrt(n / (n - 1) * (z @ z)))


def test_a_line_that_the_covariates_do_not_explain_is_warned_of(small, capsys):
    def change(survey, census):
        for table in (survey, census):
            table["urban"] = table.index % 2
        survey["line"] = 400 + 100 * survey["urban"]

    for covariates in (["x"], ["x", "urban"]):
        small(change, POVERTY_LINE="line", COVARIATES=covariates)
        assert ("which poverty line" in capsys.readouterr().out) == ("urban" not in covariates)


def test_a_survey_with_a_row_for_each_person_is_refused(small):
    with pytest.raises(ValueError, match="a row for each person"):
        small(lambda survey, census: (survey.loc[survey.index.repeat(survey["persons"])], census))


def test_the_rate_of_an_earlier_run_is_no_benchmark(run):
    run()
    with pytest.raises(ValueError, match="figures to benchmark to are from an earlier run"):
        run.again([c for c in run.cells if "whole = sae" not in c.source], POVERTY_LINE=80)


def test_a_named_psu_gets_its_own_effect(run, tmp_path):
    run()
    assert run.names["fit"].sigma2_psu > 0 and "about 80 of its units" in report(tmp_path)
    run(PSU=None, OVERWRITE=True)
    assert run.names["fit"].sigma2_psu is None and "two-fold" not in report(tmp_path)


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        ({"PSU": "canton"}, "area has two sampled PSUs"),
        ({"PSU_SIZE": None}, "PSU_SIZE was given"),
        ({"PSU_SIZE": 10}, "give the size of a whole PSU"),
    ],
)
def test_the_report_says_what_the_psus_effects_lack(run, tmp_path, settings, warning):
    run(**settings)
    assert warning in report(tmp_path)
