"""Lesson 15 with other settings than its own."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sae_teach as sae
from sae_teach.course import Uploads


@pytest.fixture
def run(template):
    return template("15_your_own_data")


def test_ready_made_estimates_with_no_map(run):
    path = sae.example_file("direct_estimates.csv")
    table = run(SURVEY=path, STANDARD_ERROR="Standard error", SMOOTHING=None, BOUNDARIES=None)
    given = sae.read_table(path)
    assert table["direct"].dropna().tolist() == given["Test score"].tolist()
    assert len(table) == 57 and table["estimate"].notna().all()


def test_a_rate_from_a_cluster_sample_joined_by_name(run, own, tmp_path):
    sample = sae.load("schools_two_stage")
    sample = sample.assign(county=sample["county"].str.upper(), weak="No")
    sample.loc[sample["score"] < 600, "weak"] = "Yes"
    sample.to_stata(tmp_path / "survey.dta")
    table = run(
        SURVEY=tmp_path / "survey.dta", AREA="county", OUTCOME="weak", WEIGHT="weight",
        PSU="district", RECORDS_AREA="County", NAME="County", YES="Yes", BOUNDARIES_AREA="NAME",
        TRANSFORM="arcsine", SMOOTHING="pooled", RECORDS=own("county_records.xlsx"),
        BOUNDARIES=own("counties.zip"),
    )  # fmt: skip
    assert table["estimate"].between(0, 1).all()
    assert table["direct"].count() == sample["county"].nunique()


def test_a_wrong_column_lists_the_right_ones(run):
    with pytest.raises(ValueError, match="survey file has no column.*income.*Test score"):
        run(OUTCOME="income")


@pytest.fixture
def office(run, root):
    """A poverty rate for 12 municipalities in 2 states. The files are simulated."""

    def office(survey="survey.csv", records="records.csv", **settings):
        folder = root / "tests/course/template"
        usual = {
            "SURVEY": folder / survey, "AREA": "cve", "OUTCOME": "pobreza", "YES": 1,
            "WEIGHT": "factor", "STRATUM": "estrato", "PSU": "upm", "RECORDS": folder / records,
            "RECORDS_AREA": "cve", "NAME": None, "CANDIDATES": ["x", "z"], "BOUNDARIES": None,
            "TRANSFORM": "arcsine", "SMOOTHING": "pooled", "POPULATION": None,
        }  # fmt: skip
        return run(**usual | settings)

    return office


def test_dont_know_is_set_aside_and_the_answers_are_listed(office, capsys):
    office("dont_know.csv", YES="Sí")
    printed = " ".join(capsys.readouterr().out.split())
    assert "no No 46 set aside No sabe 24 yes Sí 26" in printed and "Set aside 24 rows" in printed


def test_a_psu_with_no_answers_is_not_lost(office, run):
    office("silent_psu.csv")
    row = run.names["totals"].table.loc["all"]  # R's svymean, with na.rm = TRUE
    assert [row["direct"], row["std_error"]] == pytest.approx([0.40217, 0.0491], abs=5e-5)


def test_a_code_in_two_columns_and_a_map_that_has_it_in_one(office, run, root):
    table = office(
        "two_columns.csv", "two_columns_records.csv", AREA=["ent", "mun"],
        RECORDS_AREA=["ent", "mun"], BOUNDARIES_AREA="cve", GROUP="ent",
        BOUNDARIES=root / "tests/course/template/invalid_map.geojson",
    )  # fmt: skip
    assert len(table) == 12 and len(run.names["totals"].table) == 2
    assert table["direct"][:6].tolist() == [0.25, 0.125, 0.125, 0.375, 0, 0.25]
    shapes = run.names["shapes"]
    assert sorted(shapes.index) == table["ent-mun"].tolist() and shapes.is_valid.all()


@pytest.mark.parametrize(
    ("records", "message"),
    [("two_columns_records.csv", "001 twice.*two columns"), ("one_state_records.csv", "'ent'")],
)
def test_half_a_code_never_pools_two_states(office, records, message):
    with pytest.raises(ValueError, match=message):
        office("two_columns.csv", records, AREA="mun", RECORDS_AREA="mun", CANDIDATES=["x"])


def test_a_rate_on_the_log_scale_is_refused(office):
    with pytest.raises(ValueError, match="rate must stay under 1"):
        office(MODEL="bayes", TRANSFORM="log", SMOOTHING="pooled_cv")


def test_a_rate_gets_the_binomial_model_by_default(office, run, tmp_path):
    table = office(TRANSFORM="log", SMOOTHING="pooled_cv", COMPLETE=[1001])
    assert isinstance(run.names["fit"], sae.LogitNormalFit)
    assert table["direct"].min() == 0 < table["lower"].min() and table["upper"].max() < 1
    assert table.loc[0, ["estimate", "mse"]].tolist() == [0.25, 0]
    report = next(tmp_path.glob("results/*/report.html")).read_text(encoding="utf-8")
    assert "effective count is binomial" in report and "<td>Left out</td>" in report


@pytest.mark.parametrize("size", [20, 2], ids=["respondents", "PSUs"])
def test_ready_made_rates_get_their_effective_sizes_from_their_errors(office, tmp_path, size):
    rates = pd.Series([0, 0.1, 0.2, 0.3, 0.2, 0.4, 0.1, 0.5])
    ready = pd.DataFrame({"cve": [1001, 1002, 1003, 1004, 1005, 1006, 2001, 2002], "p": rates})
    ready.assign(se=(rates * (1 - rates) / 9) ** 0.5, size=size).to_csv(tmp_path / "ready.csv")
    table = office(
        SURVEY=tmp_path / "ready.csv", OUTCOME="p", YES=None, STANDARD_ERROR="se",
        SAMPLE_SIZE="size", STRATUM=None, PSU=None, MODEL="binomial",
    )  # fmt: skip
    assert table["n_eff"].dropna().tolist() == pytest.approx([10] * 8)


def test_a_variance_function_takes_its_covariates_from_the_records(run):
    run(SMOOTHING="regression", VARIANCE_COVARIATES=["Pupils per school"], BOUNDARIES=None)
    direct, records = run.names["direct"], run.names["records"]
    spread = np.log(direct["psi"] * direct["n"])
    assert abs(spread.corr(records["Pupils per school"])) == pytest.approx(1)


def test_a_psu_may_take_several_columns(office):
    assert office(PSU=["mun", "upm"], STRATUM=["ent"])["n"].tolist() == [2] * 12


def test_value_labels_do_not_replace_the_area_codes(office):
    assert office("labelled.dta")["direct"].count() == 12


def test_a_candidate_with_a_gap_is_left_out_and_a_complete_area_keeps_its_value(office, capsys):
    table = office(records="records_with_a_gap.csv", COMPLETE=[1001]).set_index("cve")
    assert "left out 'z'" in capsys.readouterr().out
    assert table.loc["01001", ["estimate", "mse"]].tolist() == [0.25, 0]


def test_the_check_and_the_report_show_a_wrong_population(run, own, tmp_path):
    records = sae.read_table(sae.example_file("county_records.xlsx"))
    records.assign(Schools=1.1 ** records["Subsidised meals (%)"]).to_csv(tmp_path / "records.csv")
    run(RECORDS=tmp_path / "records.csv", POPULATION="Schools", SURVEY=own("school_survey.csv"))
    report = next(tmp_path.glob("results/*/report.html")).read_text(encoding="utf-8")
    assert "<td>Against direct totals</td><td>failed</td>" in report
    assert report.index("A check failed: Against direct totals") < report.index("<h2>Method")
    assert "<td>Left out</td><td>passed</td>" in report


def test_an_upload_stays_in_its_folder_and_replaces_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("SAE_TEACH_FILES", str(tmp_path))
    uploads = Uploads("survey")
    assert uploads.latest("survey") is None
    about = {"name": "../a.csv", "type": "", "size": 5, "last_modified": pd.Timestamp(0)}
    assert "survey: nothing is uploaded" in uploads.widget.children[-1].value
    for content in (b"first", b"second"):
        uploads.buttons["survey"].value = [about | {"content": memoryview(content)}]
    assert f"survey: {uploads.latest('survey').name}" in Uploads("survey").widget.children[-1].value
    assert sorted(p.read_bytes() for p in tmp_path.glob("survey/*")) == [b"first", b"second"]


def test_a_second_run_keeps_the_first_results_and_a_step_can_be_repeated(office, run, capsys):
    first = office("dont_know.csv", YES="Sí")
    job, survey, records = (run.names[name] for name in ("job", "survey", "records"))
    again, _ = job.match(job.count_answers(survey), records)
    pd.testing.assert_frame_equal(again, survey)
    pd.testing.assert_frame_equal(office("dont_know.csv", YES="No"), first)
    assert "Nothing was written" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"WEIGHT": None}, "Name the WEIGHT"),
        ({"CANDIDATES": "x"}, r"must be a list, such as \['x'\]"),
        ({"MODEL": "best"}, "MODEL='best' is not one of"),
        ({"POPULATION": "People"}, "no column.*People.*Correct POPULATION"),
        ({"BENCHMARK": True, "POPULATION": None}, "BENCHMARK needs POPULATION"),
        ({"BENCHMARK": True, "BENCHMARK_TO": "groups"}, "needs a GROUP"),
        ({"BENCHMARK": True, "BENCHMARK_TO": {"North": 600}}, "BENCHMARK_TO has figures for North"),
        ({"OUTCOME": None}, "Set OUTCOME"),
        ({"OVERWRITE": "False"}, "True or False"),
        ({"FACTORS": ["County"]}, "among the CANDIDATES"),
        ({"CANDIDATES": ["County"]}, "must be numbers.*FACTORS"),
        ({"BOUNDARIES_AREA": "NAME"}, "No code in the boundaries"),
    ],
)
def test_a_wrong_setting_is_named(run, settings, message):
    with pytest.raises(ValueError, match=message):
        run(**settings)


def test_a_workbook_that_is_open_in_excel_leaves_all_three_exports_as_they_were(
    office, tmp_path, monkeypatch, capsys
):
    def as_on_windows(draft, target):
        if target.suffix == ".xlsx" and target.exists():
            raise PermissionError(13, "Access is denied")
        return replace(draft, target)

    office()
    before, replace = (
        {path: path.read_bytes() for path in tmp_path.glob("results/*/*")},
        Path.replace,
    )
    monkeypatch.setattr(Path, "replace", as_on_windows)
    office(OVERWRITE=True, CANDIDATES=["x"], YES=0, TITLE="Another")
    said = " ".join(capsys.readouterr().out.split())
    assert "Nothing was written" in said and "open in Excel" in said and len(before) == 3
    assert {path: path.read_bytes() for path in tmp_path.glob("results/*/*")} == before


@pytest.mark.parametrize("rate", [False, True])
def test_replicate_weights_give_the_direct_errors_and_every_area_a_variance(
    template, own, tmp_path, rate
):
    survey = sae.read_table(sae.example_file("school_replicates.csv"))
    if rate:
        survey["Test score"] = 1 * (survey["Test score"] > 650)
    survey.to_csv(tmp_path / "s.csv", index=False)
    names = [f"rep{r}" for r in range(1, 65)]
    run = template("15_your_own_data", BOUNDARIES=None, RECORDS=own("county_records.xlsx"))
    table = run(SURVEY=tmp_path / "s.csv", REPLICATE_WEIGHTS=names, REPLICATE_SCALE="fay")
    rows = survey[survey["County code"] == 6037]
    means = rows["Test score"] @ rows[["Weight", *names]] / rows[["Weight", *names]].sum()
    expected = (4 / 64 * ((means[names] - means["Weight"]) ** 2).sum()) ** 0.5
    assert table.set_index("County").loc["Los Angeles", "direct_se"] == pytest.approx(expected)
    alone = table[table["n"] == 1]
    assert table["n"].sum() >= 126 and len(alone) > 5 and alone["direct_se"].isna().all()
    assert (alone["psi"] > table["psi"].median() / 4).all()
    text = next(tmp_path.glob("results/*/report.html")).read_text(encoding="utf-8")
    assert "64 replicate weights" in text and "drawn one by one" not in text


def test_calibration_shortens_the_whole_samples_error(template, own, tmp_path):
    codes = sae.load("california_counties")[["county", "code"]]
    sample = sae.simple_random_sample(sae.load("schools").merge(codes), n=500, seed=1)
    sample.to_csv(tmp_path / "s.csv", index=False)
    run = template(
        "15_your_own_data", BOUNDARIES=None, RECORDS=own("county_records.xlsx"), OVERWRITE=True,
        SURVEY=tmp_path / "s.csv", AREA="code", OUTCOME="score", WEIGHT="weight",
    )  # fmt: skip
    variances = []
    for columns in ([], ["meals"]):
        run(CALIBRATED_ON=columns)
        variances.append(run.names["whole"].table["mse"].iloc[0])
    unexplained = 1 - sample["score"].corr(sample["meals"]) ** 2
    assert variances[1] / variances[0] == pytest.approx(unexplained)
    with pytest.raises(ValueError, match="stand for the whole design"):
        run(CALIBRATED_ON=["meals"], REPLICATE_WEIGHTS=["weight", "pi"], REPLICATE_SCALE=1)
