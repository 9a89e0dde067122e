"""An assignment and a class's case in Spanish."""

import json
import re

import nbformat
import pandas as pd

from sae_teach.course import case
from sae_teach.course._cli import main
from sae_teach.course.instructor._case_folders import seed_for
from tests.course.cases.analysts import detective

SEED = "a secret that nobody will guess"


def text_of(file):
    return file.read_text(encoding="utf-8")


def write(folder, names, *options):
    roster = folder.with_name("roster.txt")
    roster.write_text("\n".join(names))
    return main(
        ["case", "county_means", "--roster", str(roster), "--seed", SEED, *options, str(folder)]
    )


def test_a_spanish_assignment_has_the_same_hidden_answers_and_is_collected(tmp_path):
    found = {}
    for language in ("en", "es"):
        folder = tmp_path / language
        assert main(["assignment", "04", "--seed", "3", "--language", language, str(folder)]) == 0
        (file,) = folder.glob("source/*/*.ipynb")
        text = "\n".join(cell.source for cell in nbformat.read(file, as_version=4).cells)
        found[language] = re.findall(r"(?m)^assert .*", text), text_of(file.with_name("data.csv"))
    assert found["es"] == found["en"] and found["es"][0]
    assert text.startswith("# Tarea 04") and 'sae.set_language("es")' in text
    assert "The table" not in text and "](../" not in text

    returned = tmp_path / f"Tarea Ana {file.name}"
    returned.write_bytes(file.read_bytes())
    assert main(["collect", str(folder), str(returned)]) == 0
    assert [each.name for each in folder.glob("submitted/*")] == ["Ana"]
    assert main(["rekey", str(folder)]) == 0 and file.read_bytes() == returned.read_bytes()


def test_a_class_remembers_its_language_and_earns_the_same_points(tmp_path):
    english, spanish = tmp_path / "en", tmp_path / "es"
    assert write(english, ["Ana"]) == 0 and write(spanish, ["Ana"], "--language", "es") == 0
    assert set(json.loads(text_of(english / "instructor/class.json"))) == {"format", "case", "seed"}
    assert write(english, ["Ana", "Ben"], "--language", "es") == 1
    assert write(spanish, ["Ana", "Ben"]) == 0
    for name in ("brief.md", "ben.ipynb"):
        text = text_of(spanish / "students/ben" / name)
        assert "## La entrega" in text and " the " not in text and "](../" not in text
    for name in ("rubric.md", "key-2.csv"):
        assert " the " not in text_of(spanish / "instructor" / name)
    survey = "students/ana/survey.csv"
    assert text_of(spanish / survey) == text_of(english / survey)

    answer = detective(case("county_means", seed_for("Ana", SEED)))[0].table
    (spanish / "returned/ben.csv").write_bytes(b"<stata_dta><header>")
    for folder in (english, spanish):
        answer.to_csv(folder / "returned/ana.csv")
        assert main(["score", str(folder)]) == 0
    first, second = (pd.read_csv(each / "marks/1/marks.csv") for each in (english, spanish))
    assert second["points"][0] == first["points"][0] > 50
    assert "Guárdelo como CSV" in second["notes"][1]  # from the process that reads the files
    assert "La señal" in text_of(spanish / "marks/1/feedback/ana.html")
    assert "The sign" in text_of(english / "marks/1/feedback/ana.html")
