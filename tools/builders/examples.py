"""Lesson 15's files: the real schools, saved with the usual habits of an office."""

import zipfile
from pathlib import Path

import pandas as pd

import sae_teach as sae
from builders import DATASETS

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
    records = records.rename(columns=names | {"code": "Code", "county": "County"})
    with pd.ExcelWriter(FOLDER / "county_records.xlsx") as book:
        records.to_excel(book, sheet_name="Counties", startrow=2, index=False)
        book.sheets["Counties"]["A1"] = "County records, 2000"
        book.sheets["Counties"][f"A{len(records) + 5}"] = SOURCE

    shapes.rename(columns={"code": "GEOID", "county": "NAME"}).to_file(scratch / "counties.shp")
    with zipfile.ZipFile(FOLDER / "counties.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(scratch.glob("counties.*")):
            archive.write(path, f"counties/{path.name}")


ALL = [office_files]
