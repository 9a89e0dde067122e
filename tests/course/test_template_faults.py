"""What lesson 15 must stop at, or put right, before it publishes."""

import shutil
import zipfile

import nbformat
import numpy as np
import pandas as pd
import pytest

import sae_teach as sae
from sae_teach.course.templates._suspects import refuse_missing_codes, refuse_totals
from sae_teach.course.templates.trusted_size import trusted_size


@pytest.fixture
def run(template):
    return template("15_your_own_data", OVERWRITE=True)


@pytest.fixture
def ready(run, root):
    """Ready-made rates, which are simulated."""

    def ready(name, **settings):
        folder = root / "tests/course/template"
        usual = {
            "SURVEY": folder / f"{name}.csv", "RECORDS": folder / f"{name}_records.csv",
            "AREA": "code", "OUTCOME": "rate", "STANDARD_ERROR": "se", "SAMPLE_SIZE": "n",
            "RECORDS_AREA": "code", "NAME": None, "CANDIDATES": ["x"], "POPULATION": None,
        }  # fmt: skip
        return run(**usual | settings).set_index("code")

    return ready


@pytest.fixture
def mine(run, tmp_path):
    """The example as a user's own files, after `change` has had them."""

    def mine(change=None, **settings):
        files = [
            sae.read_table(sae.example_file(n))
            for n in ("school_survey.csv", "county_records.xlsx")
        ]
        survey, records = (change(*files) if change else None) or files
        survey.to_csv(tmp_path / "s.csv", index=False)
        records.to_csv(tmp_path / "r.csv", index=False)
        return run(**{"SURVEY": tmp_path / "s.csv", "RECORDS": tmp_path / "r.csv"} | settings)

    return mine


def report(tmp_path):
    return next(tmp_path.glob("results/*/report.html")).read_text(encoding="utf-8")


def test_a_well_estimated_standard_error_is_not_smoothed_away(ready, run):
    row = ready("one_noisy_rate", MODEL="binomial").loc["A00"]
    # metafor's rma and blup, on the logit.
    assert row[["estimate", "lower", "upper"]].tolist() == pytest.approx(
        [0.580, 0.499, 0.657], abs=0.01
    )
    assert row["direct_se"] == pytest.approx(0.045)
    table = ready("one_noisy_rate", MODEL="bayes", TRANSFORM="logit")
    assert (table["psi"] >= table["direct_se"] ** 2 * (1 - 1e-9)).all()


def test_heavy_tails_raise_the_trusted_size_and_one_varied_area_does_not():
    area = pd.Series(np.repeat(np.arange(20), 50))
    even = pd.Series(np.tile([-1.0, 1.0], 500))
    assert trusted_size(even * np.where(area == 0, 100, 1), area) == 30
    # One unit in 50: a 0/1 variable's kurtosis is 1 / (p q) - 3.
    rare = pd.Series(np.tile([1.0] + [0.0] * 49, 20))
    assert trusted_size(rare, area) == round(15 * (1 / (0.02 * 0.98) - 3 - 1))
    assert trusted_size(rare * 0, area) == trusted_size(rare, pd.Series(range(1000))) == 30


def test_a_variance_that_rests_on_one_extreme_value_is_smoothed(mine):
    def one_extreme(survey, records):
        largest = survey.index[survey["County code"] == survey["County code"].mode()[0]]
        survey.loc[largest[0], "Test score"] = 4321

    table = mine(one_extreme, BOUNDARIES=None).nlargest(1, "n").iloc[0]
    assert table["n"] >= 30 and table["psi"] < table["direct_se"] ** 2


def test_rates_above_one_are_never_exported(ready, tmp_path):
    with pytest.raises(ValueError, match='Are these rates.*MODEL = "binomial"'):
        ready("high_rates")
    with pytest.raises(ValueError, match='outside that range for code.*A64.*MODEL = "binomial"'):
        ready("high_rates", MODEL="bayes", TRANSFORM="log", SMOOTHING="pooled_cv")
    assert not list(tmp_path.glob("results/*"))
    assert ready("high_rates", MODEL="binomial")["upper"].max() < 1


@pytest.mark.parametrize("change", [{"PSU": "School"}, {"OUTCOME": "School"}], ids=str)
def test_no_report_mixes_two_runs_wherever_the_second_one_stops(run, change, tmp_path):
    run(BOUNDARIES=None)
    before, first = report(tmp_path), dict(run.names)
    (export,) = [cell for cell in run.cells if "job.export(" in cell.source]
    start = next(i for i, cell in enumerate(run.cells) if "tags" in cell.metadata)
    last = next(i for i, cell in enumerate(run.cells) if "final = " in cell.source)
    for stop in range(start + 1, last + 1):
        run.names.update(first)
        with pytest.raises(ValueError, match="earlier run|changed after"):
            run.again([*run.cells[start:stop], export], **change, BOUNDARIES=None)
    assert report(tmp_path) == before
    run.again(run.cells[start:], **change, BOUNDARIES=None)
    assert report(tmp_path) != before


@pytest.mark.parametrize("skipped", ["job.design(", "job.usable_candidates(", "checks = [totals]"])
def test_a_skipped_cell_is_noticed(run, skipped):
    run(BOUNDARIES=None)
    with pytest.raises(ValueError, match="earlier run"):
        run.again([c for c in run.cells if skipped not in c.source], BOUNDARIES=None, PSU="School")


def test_a_users_files_are_never_mixed_with_the_examples(mine, run, own, tmp_path, capsys):
    mine()
    assert run.names["shapes"] is None and "<h2>Maps" not in report(tmp_path)
    said = capsys.readouterr().out
    assert "your file s.csv" in said and "BOUNDARIES is still the example's" in said
    assert "hold the truth" not in said
    with pytest.raises(ValueError, match="SURVEY is your own.*RECORDS is still the course's"):
        run(SURVEY=tmp_path / "s.csv")
    with pytest.raises(ValueError, match="BOUNDARIES is your own.*SURVEY is still"):
        run(BOUNDARIES=own("counties.zip"))
    run(SURVEY=shutil.copy(sae.example_file("school_survey.csv"), tmp_path))  # as if uploaded
    assert run.names["job"].is_example


def test_a_total_is_not_published_as_an_area(mine):
    def change(survey, records):
        records.loc[len(records)] = records.iloc[0]
        records.loc[len(records) - 1, ["Code", "County"]] = "06000", "TOTAL"

    with pytest.raises(
        ValueError, match=r"records file has a row '06000'.*NOT_AREAS = \['06000'\]"
    ):
        mine(change)
    assert len(mine(change, NOT_AREAS=["Total"])) == 57


@pytest.mark.parametrize(
    ("name", "count", "is_total"),
    [
        ("Total nacional", 5, True),
        ("Subtotal", 5, True),
        ("California", 21, True),
        ("Totatiche", 5, False),
        ("Los Angeles", 22, False),
    ],
)
def test_a_total_is_known_by_its_name_or_its_sum(name, count, is_total):
    table = pd.DataFrame({"name": [*"abcdef", name], "N": [1, 2, 3, 4, 5, 6, count]})
    if is_total:
        with pytest.raises(ValueError, match=name):
            refuse_totals("records", table, ["name"], ["N"], [])
    else:
        assert refuse_totals("records", table, ["name"], ["N"], []) is None


@pytest.mark.parametrize("code", [-99, 999999])
def test_a_code_for_no_answer_is_not_averaged_in(mine, run, code):
    def change(survey, records):
        survey.loc[0, "Test score"] = code

    with pytest.raises(ValueError, match=f"value {code} in 1 of.*SURVEY_OPTIONS.*REAL_VALUES"):
        mine(change)
    mine(change, SURVEY_OPTIONS={"missing": {"Test score": [code]}})
    scores = sae.read_table(sae.example_file("school_survey.csv"))["Test score"]
    assert run.names["whole"].table["estimate"].item() == pytest.approx(scores[1:].mean())


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ([0, 3e5, 999999, 999999, 2e7], 999999),
        ([400, 930, 999, 999], 999),
        ([0, 5, 80, -9], -9),
        ([-1, *range(500, 530)], -1),
        ([-1, 0, 1, 2], None),
        ([0, 35, 98, 99, 99, 100], None),
        ([20, 60, 97, 99, 99], None),
        ([-300, -99, 0, 500], None),
        ([10, 999, 999, 5000], None),
    ],
)
def test_a_code_is_told_from_an_ordinary_value(values, code):
    outcome = pd.Series(values, name="y")
    if code:
        with pytest.raises(ValueError, match=f"value {code} "):
            refuse_missing_codes(outcome, [])
    assert refuse_missing_codes(outcome, [code]) is None


@pytest.mark.parametrize("to", ["whole", "groups", {"a": 640, "b": 700}, 650], ids=str)
def test_benchmarked_areas_add_up_and_their_intervals_widen(mine, run, to, tmp_path):
    def change(survey, records):
        records["Region"] = np.where(records["Code"] < "06050", "a", "b")

    table = mine(change, GROUP="Region", BENCHMARK=True, BENCHMARK_TO=to)
    survey, records, before = (run.names[name] for name in ("survey", "records", "fit"))
    by_region = to == "groups" or isinstance(to, dict)
    region = records["Region"].to_numpy() if by_region else np.zeros(len(records))
    N = pd.Series(records["Number of schools"].to_numpy())
    found = (N * table["estimate"]).groupby(region).sum() / N.groupby(region).sum()
    scores = survey["Test score"]  # the weights are all equal
    own = {"whole": [scores.mean()], "groups": scores.groupby(survey["area group"]).mean().tolist()}
    expected = own[to] if isinstance(to, str) else list(to.values()) if by_region else [to]
    assert found.tolist() == pytest.approx(expected)
    assert (table.eval("upper - lower").to_numpy() > before.table.eval("upper - lower")).all()
    assert "benchmarked by ratio" in report(tmp_path)


def test_the_readers_warnings_reach_the_first_page(mine, own, run, tmp_path):
    records = sae.read_table(sae.example_file("county_records.xlsx"))
    records.replace("Alameda", "Álameda").to_csv(tmp_path / "r.csv", index=False, encoding="cp1252")
    run(SURVEY=own("school_survey.csv"), RECORDS=tmp_path / "r.csv")
    assert "Windows-1252" in report(tmp_path).partition("<h2>Method")[0]


@pytest.mark.parametrize(
    ("sample", "name", "areas"),
    [
        ("copy-0.1.0.zip", "notebooks/15_your_own_data.ipynb", 57),
        ("templates-0.2.0.zip", "15_your_own_data.ipynb", 57),
        ("templates-0.2.0.zip", "19_your_own_poverty_map.ipynb", 52),
    ],
)
@pytest.mark.filterwarnings("ignore::sae_teach.SmallAreaWarning")
def test_a_released_template_still_runs(root, tmp_path, monkeypatch, sample, name, areas):
    monkeypatch.setenv("SAE_TEACH_FILES", str(tmp_path))
    with zipfile.ZipFile(root / "tests/course" / sample) as archive:
        notebook = nbformat.reads(archive.read(name).decode(), as_version=4)
    code = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    with pd.option_context("display.html.use_mathjax", True):
        exec("\n".join(code).replace("SEED = 200", "SEED = 4"), {})
    assert len(sae.read_table(next(tmp_path.rglob("estimates.xlsx")))) == areas
    assert list(tmp_path.rglob("*.html"))


def test_a_cell_that_is_run_late_is_noticed(run):
    run(BOUNDARIES=None)
    cells = run.cells
    (late,), (fit,) = (
        [c for c in cells if words in c.source] for words in ("job.design(", "fit = sae.")
    )
    order = [c for c in cells if c is not late and "job.reliability(" not in c.source]
    order.insert(order.index(fit), late)
    with pytest.raises(ValueError, match="earlier run"):
        run.again(order, BOUNDARIES=None, OUTCOME="School")


def test_benchmarking_leaves_a_complete_area_alone_and_refuses_another_unit(run):
    table = run(COMPLETE=["06037"], BENCHMARK=True, BENCHMARK_TO=700, BOUNDARIES=None).set_index(
        "Code"
    )
    assert table.loc["06037", ["estimate", "mse"]].tolist() == [table["direct"]["06037"], 0]
    assert np.average(
        table["estimate"], weights=run.names["records"]["Number of schools"]
    ) == pytest.approx(700)
    with pytest.raises(ValueError, match="Give BENCHMARK_TO in the unit"):
        run(BENCHMARK=True, BENCHMARK_TO=0.7)


def test_under_the_arcsine_a_high_rate_keeps_its_sample(mine, run):
    def change(survey, records):
        area = np.repeat(np.arange(30), 200)
        yes = np.tile(np.arange(200), 30) < np.where(area == 0, 104, 12 + area % 9)
        return pd.DataFrame(
            {"County code": records["Code"][area].array, "Weight": 5, "y": 1 * yes}
        ), records

    mine(change, OUTCOME="y", TRANSFORM="arcsine", SMOOTHING="pooled")
    assert run.names["direct"]["n_eff"].iloc[0] == pytest.approx(200, rel=0.01)


@pytest.mark.parametrize("times", [1, 1000])
def test_the_rates_of_areas_with_few_units_are_warned_of(mine, capsys, times):
    def change(survey, records):
        survey["weak"] = 1 * (survey["Test score"] < 600)
        records["Number of schools"] *= times

    mine(change, OUTCOME="weak")
    assert ("vary by chance" in " ".join(capsys.readouterr().out.split())) == (times == 1)
