"""What each kind of analysis earns. `python tools/benchmark.py cases` does this on more seeds."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import sae_teach as sae
from sae_teach import _checks as checks
from sae_teach.course import CASES, case
from sae_teach.course.cases.job import PLANS
from tests.course.cases.analysts import detective, pasted

each_case = pytest.mark.parametrize("name", CASES)


@cache
def jobs(name):
    return [case(name, seed) for seed in range(11, 21)]


@each_case
def test_the_troubles_can_be_found_from_the_tables_and_mending_them_earns_85(name):
    seen = set()
    for job in jobs(name):
        answer, found = detective(job)
        assert found == {trouble.kind for trouble in job._key.troubles} and len(found) in (2, 3)
        assert job.score(answer).points >= 85
        seen |= found
    assert seen == set(PLANS[name].troubles)


@each_case
def test_guessing_earns_nothing_and_the_survey_alone_little(name):
    for job in jobs(name):
        with checks.quiet():
            own = PLANS[name].direct(job.tables)
        assert job.score(own).points <= 10
        for tail in (0, 0.025, 0.1, 0.5):
            lower, upper = own["estimate"].quantile([tail, 1 - tail])
            guess = pd.DataFrame({"estimate": lower, "lower": lower, "upper": upper}, job.areas)
            assert job.score(guess).points == 0


@each_case
def test_the_worked_solution_earns_85_and_far_less_on_other_seeds(name):
    assert pasted(case(name, 7)) >= 85
    assert np.mean([pasted(job) for job in jobs(name)]) < 70


AMOUNT = {"STRATUM": "stratum", "OUTCOME": "harvest"}
RATE = {"STRATUM": "district", "PSU": "village", "OUTCOME": "out_of_school", "YES": 1}
TEMPLATE_SETTINGS = {
    "county_means": AMOUNT,
    "municipal_incomes": {"PSU": "neighbourhood", "OUTCOME": "income"},
    "rare_rate": RATE,
    "old_census": {"OUTCOME": "dry", "YES": 1},
}


@pytest.mark.parametrize("name", TEMPLATE_SETTINGS)
def test_lesson_15s_template_earns_about_half(name, template, tmp_path):
    job = jobs(name)[0]
    area, survey, records = job.areas.name, *(job.tables[PLANS[name].tables[i]] for i in (0, -1))
    if name == "county_means":
        survey = survey.assign(stratum=survey["name"] + survey["water"])
    if name == "old_census":
        survey = survey[survey["year"] == 2025]
        survey = survey.loc[survey.index.repeat(survey["homes"])].assign(weight=1)
        survey["dry"] = (survey.groupby("canton").cumcount() < survey["without"]).astype(int)
    survey.to_csv(tmp_path / "s.csv", index=False)
    records.to_csv(tmp_path / "r.csv", index=False)
    candidates = records.select_dtypes(float).columns.tolist()
    files = {"SURVEY": tmp_path / "s.csv", "RECORDS": tmp_path / "r.csv", "BOUNDARIES": None}
    columns = {"AREA": area, "RECORDS_AREA": area, "NAME": "name", "WEIGHT": "weight"}
    columns |= {"POPULATION": None, "TRANSFORM": "log", "SMOOTHING": "pooled_cv"}
    run = template("15_your_own_data", **files, **columns, CANDIDATES=candidates)
    assert job.score(run(**TEMPLATE_SETTINGS[name])).points == pytest.approx(50, abs=5)


def test_lesson_19s_template_earns_about_half(template, tmp_path):
    job = next(j for j in jobs("poverty_map") if "defined" not in str(j._key.troubles))
    for name in ("survey", "census"):
        job.tables[name].to_csv(tmp_path / f"{name}.csv", index=False)
    published = template("19_your_own_poverty_map")(
        SURVEY=tmp_path / "survey.csv", CENSUS=tmp_path / "census.csv", AREA="district",
        POVERTY_LINE=100, STRATUM=None, PSU=None, CENSUS_NAMES={}, GROUP=None, CENSUS_RECODE={},
        COVARIATES=job.tables["census"].columns[1:].tolist(), AREA_MEANS=[], FACTORS=[],
        BOUNDARIES=None, NAME=None, REPLICATES=50, REAL_VALUES=[99999],
    )  # fmt: skip
    assert job.score(published).points == pytest.approx(50, abs=12)


@each_case
def test_a_seed_gives_one_job_and_changing_its_tables_changes_no_score(name):
    first, again = jobs(name)[0], case(name, 11)
    assert set(again.tables) == set(PLANS[name].tables)
    guess = pd.DataFrame({"estimate": 0.3, "lower": 0, "upper": 1}, again.areas)
    for table_name, table in again.tables.items():
        pd.testing.assert_frame_equal(table, first.tables[table_name])
        table.iloc[:, 0] = table.iloc[0, 0]
    assert again.score(guess).comparison.equals(first.score(guess).comparison)
    assert not first.areas.equals(jobs(name)[1].areas)


@pytest.mark.parametrize("name", ["county_means", "municipal_incomes", "rare_rate", "poverty_map"])
def test_a_sound_survey_measures_the_truth(name):
    """Over many areas and samples, the direct estimates' mean error is within its noise."""
    errors = []
    for seed in range(12):
        world = PLANS[name].draw(np.random.default_rng(seed))
        with checks.quiet():
            own = PLANS[name].direct(world.tables)["estimate"]
        sampled = world.tables["survey"][world.truth.index.name].unique()
        errors.append((own - world.truth)[sampled].mean())
    assert abs(np.mean(errors)) < 3.5 * np.std(errors, ddof=1) / 12**0.5


def test_a_result_of_the_package_is_scored_as_its_table_is():
    job = jobs("county_means")[0]
    answer, _ = detective(job)
    assert isinstance(answer, sae.AreaEstimates)
    assert job.score(answer).points == job.score(answer.table.reset_index()).points
