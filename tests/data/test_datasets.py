import pytest

import sae_teach as sae


@pytest.mark.parametrize("name", sae.catalogue().index)
def test_every_dataset_loads_and_is_documented(root, name):
    assert len(sae.load(name)) > 0
    assert f"`{name}`" in (root / "datasets/README.md").read_text(encoding="utf-8")
    assert name.endswith("_simulated") == (sae.catalogue().loc[name, "kind"] == "simulated")


def test_the_datasets_stay_small(root):
    assert sum(path.stat().st_size for path in (root / "datasets").rglob("*")) < 8e6


def test_a_wrong_name_lists_the_right_ones():
    with pytest.raises(ValueError, match="Did you mean 'milk'.*schools.*batters"):
        sae.load("mlik")


def test_the_populations_have_their_published_sizes():
    schools, people = sae.load("schools"), sae.load("incomes")
    assert (len(schools), schools["county"].nunique()) == (6194, 57)
    assert (len(people), people["state"].nunique()) == (29501, 51)
    schools_in = sae.load("pupils").groupby("authority")["school"].agg(["size", "nunique"])
    assert (schools_in["size"].sum(), len(schools_in)) == (31022, 131)


def test_california_has_its_real_borders():
    shapes = sae.load("california_counties").set_index("county").geometry
    assert shapes.is_valid.all()
    assert set(shapes.index) - set(sae.load("schools")["county"]) == {"Alpine"}
    touching = shapes.index[shapes.touches(shapes["Orange"])]
    assert set(touching) == {"Los Angeles", "Riverside", "San Bernardino", "San Diego"}


def test_the_mexican_survey_has_the_papers_shape():
    sample = sae.mexico_survey_simulated(sae.mexico_simulated(), seed=1)
    psus = sample.groupby("code")["psu"].nunique()
    assert (len(psus), (psus == 1).sum()) == (600, 333)
    assert set(sample.groupby("psu").size()) == {5, 20}
