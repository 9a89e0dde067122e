"""The example files that the lessons read, saved with the usual habits of an office."""

import zipfile
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.linalg import hadamard

import sae_teach as sae
from builders import DATASETS
from sae_teach.lessons.lesson_23.surveys import states, surveyed

FOLDER = DATASETS / "examples"
SOURCE = "Source: California Department of Education"


def office_files(scratch: Path) -> None:
    shapes = sae.load("california_counties")
    schools = sae.load("schools").merge(shapes[["county", "code"]])
    sample = sae.simple_random_sample(schools, n=500, seed=2000).sort_values(["code", "school"])
    names = {"code": "County code", "school": "School", "score": "Test score", "weight": "Weight"}
    rows = sample[list(names)].astype({"code": int}).rename(columns=names)
    body = rows.to_csv(sep=";", decimal=",", index=False, float_format="%.4f", lineterminator="\n")
    text = f"School survey – year 2000;;;\n;;;\n{body};;;\n{SOURCE};;;\n"
    (FOLDER / "school_survey.csv").write_text(text, encoding="utf-8-sig", newline="\r\n")

    direct = sae.direct(sample[sample.duplicated("code", keep=False)], "score", area="code").table
    ready = pd.DataFrame({"Test score": direct["estimate"], "Standard error": direct["mse"] ** 0.5})
    ready = ready.round(2).assign(Schools=direct["n"]).rename_axis("County code")
    ready.to_csv(FOLDER / "direct_estimates.csv", lineterminator="\n")

    names = {"meals": "Subsidised meals (%)", "english_learners": "English learners (%)"}
    names |= {"graduate_parents": "Graduate parents (%)", "tested": "Pupils per school"}
    records = schools.groupby(["code", "county"])[list(names)].mean().round(1).reset_index()
    records["Number of schools"] = records["code"].map(schools["code"].value_counts())
    records = records.rename(columns=names | {"code": "Code", "county": "County"})
    with pd.ExcelWriter(FOLDER / "county_records.xlsx") as book:
        records.to_excel(book, sheet_name="Counties", startrow=2, index=False)
        book.sheets["Counties"]["A1"] = "County records, 2000"
        book.sheets["Counties"][f"A{len(records) + 5}"] = SOURCE

    shapes.rename(columns={"code": "GEOID", "county": "NAME"}).to_file(scratch / "counties.shp")
    with zipfile.ZipFile(FOLDER / "counties.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(scratch.glob("counties.*")):
            archive.write(path, f"counties/{path.name}")


def replicate_file(_: Path) -> None:
    """126 districts in 63 pairs, with up to five schools each, and Fay's replicate weights."""
    codes = sae.load("california_counties")[["county", "code"]].astype({"code": int})
    sample = sae.cluster_sample(sae.load("schools").merge(codes), "district", n=126, m=5, seed=2000)
    number = np.random.default_rng(2000).permutation(126)[pd.factorize(sample["district"])[0]]
    signs = hadamard(64)[:, 1:].T[number // 2] * np.where(number % 2, 1, -1)[:, None]
    weight = sample["weight"].round(2).to_numpy()
    names = [f"rep{r}" for r in range(1, 65)]
    replicates = pd.DataFrame(weight[:, None] * (1 + signs / 2), sample.index, names).round(3)
    rows = pd.DataFrame({"County code": sample["code"], "Test score": sample["score"]})
    rows = rows.assign(Weight=weight).join(replicates).sort_values(["County code", "Test score"])
    rows.to_csv(FOLDER / "school_replicates.csv", index=False, lineterminator="\n")


def yearly_file(_: Path) -> None:
    table = surveyed(states(1997, 2004), np.random.default_rng(2004))
    table = table.assign(
        estimate=table["y"].clip(0.1).round(1), std_error=(table["psi"] ** 0.5).round(2)
    )
    table = table[["state", "year", "estimate", "std_error"]]
    table.to_csv(FOLDER / "yearly_estimates_simulated.csv", index=False, lineterminator="\n")


def poverty_files(scratch: Path) -> None:
    """Four southern provinces of the simulated country, with a survey of their own."""
    country, provinces = sae.country_simulated(), ["Azuay", "Cañar", "El Oro", "Loja"]
    households, _ = country.survey(sectors=900, seed=2010)
    households["kind"] = households.groupby(["urban", "benefit"]).ngroup()
    survey = sae.adjust_for_nonresponse(households, "answered", group="kind", keep=True)
    survey = survey[survey["province"].isin(provinces)]
    income = survey["household"].map(country.truth) * survey["persons"]
    survey = survey.assign(
        income=income.where(survey["answered"]).round(2),
        weight=survey["weight"].round(4),
        internet=pd.Categorical.from_codes(survey["internet"], ["No", "Yes"]),
        floor=pd.Categorical.from_codes(survey["floor"] - 1, ["Tile", "Cement", "Earth"]),
    )
    shared = ["urban", "persons", "workers", "schooling", "rooms", "internet", "floor"]
    survey[["province", "canton", "sector", "weight", "income", *shared]].to_stata(
        FOLDER / "household_survey_simulated.dta",
        write_index=False, version=118, time_stamp=datetime(2010, 1, 1),
        data_label="Simulated: these are not statistics about Ecuador",
    )  # fmt: skip

    census = country.census[country.census["province"].isin(provinces)]
    census = census[["province", "canton", *shared]].assign(
        internet=census["internet"].map({0: "NO", 1: "YES"}),
        floor=census["floor"].map({1: "DIRT", 2: "CEMENT", 3: "TILE"}),
    )
    census = census.rename(columns={"canton": "canton_code", "persons": "members"})
    census.to_csv(FOLDER / "census_simulated.csv", index=False, lineterminator="\n")
    cell = (
        census["internet"].str.title() + "_" + census["floor"].replace("DIRT", "EARTH").str.title()
    )
    counts = pd.crosstab(census["canton_code"].rename("canton"), cell)
    counts.to_csv(FOLDER / "census_counts_simulated.csv", lineterminator="\n")

    shapes = sae.load("ecuador_cantons").query("province in @provinces")
    shapes = shapes.rename(columns={"canton": "name"})[["code", "name", "geometry"]]
    (FOLDER / "cantons.geojson").write_text(shapes.to_json(drop_id=True), encoding="utf-8")


def faulty_files(_: Path) -> None:
    """A sample of the schools and a table of counties, with the faults of "Checking tables"."""
    codes = sae.load("california_counties")[["county", "code"]].astype({"code": int})
    schools = sae.load("schools").merge(codes)
    sample = sae.stratified_sample(schools, "type", n=200, seed=2000).sort_values("school")
    survey = sample[["school", "code", "county", "type", "score", "meals", "weight"]].copy()
    survey = survey.reset_index(drop=True)
    twice = survey[survey["score"] < 500][::3]
    survey.loc[survey.index.difference(twice.index)[7::50], "score"] = -9
    survey.loc[survey["meals"].eq(45).idxmax(), "meals"] = 450
    survey = pd.concat([survey, twice]).sort_values("school")
    survey["code"] = survey["code"].replace({6029: 6041, 6041: 6029})  # Kern and Marin
    survey.loc[survey["type"] == "high", "weight"] *= 10
    survey.round(3).to_csv(FOLDER / "faulty_survey.csv", index=False, lineterminator="\n")

    by_county = schools.groupby(["code", "county"])
    counties = by_county[["meals", "english_learners"]].mean().round(1)
    counties = counties.join(by_county["type"].value_counts().unstack(fill_value=0)).reset_index()
    counties.insert(2, "office", ["A", "B", "C"] * 19)
    counties.loc[counties["office"] == "B", "meals"] /= 100
    in_c = counties["office"] == "C"
    counties.loc[in_c, "english_learners"] = 100 - counties.loc[in_c, "english_learners"]
    counties.round(3).to_csv(FOLDER / "faulty_counties.csv", index=False, lineterminator="\n")


ALL = [office_files, replicate_file, yearly_file, poverty_files, faulty_files]
