"""`sae-teach case` and `sae-teach score`."""

import html
import json
import os
import shutil
import subprocess
import sys
import unicodedata

import nbformat
import pandas as pd
import pytest
from markupsafe import escape

from sae_teach.course import CASES, case
from sae_teach.course._cli import main
from sae_teach.course.instructor import _case_folders, _reading
from sae_teach.course.instructor._class_record import Student
from sae_teach.course.instructor._roster import file_name, read_roster
from sae_teach.course.instructor._senders import students_named_in
from tests.course.cases.analysts import detective

SEED = "a secret that nobody will guess"
HOSTILE = '=HYPERLINK("x") <script>alert(1)</script>'
NAMES = ["Ana", "Ana María", "Ben", "NA", HOSTILE, "李明"]


def write(folder, names=NAMES, name="county_means", seed=("--seed", SEED)):
    roster = folder.with_name("roster.csv")
    pd.DataFrame({"Name": names}).to_csv(roster, index=False)
    return main(["case", name, "--roster", str(roster), *seed, str(folder)])


def job_of(student):
    return case("county_means", _case_folders.seed_for(student, SEED))


def solved(student):
    return detective(job_of(student))[0].table


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class") / "my class"
    assert write(folder) == 0
    return folder


@pytest.fixture
def group(written, tmp_path):
    return shutil.copytree(written, tmp_path / "my class")


def marks(group, *options):
    assert main(["score", str(group), *options]) == 0
    file = max(group.glob("marks/*")) / "marks.csv"
    return pd.read_csv(file, keep_default_na=False, dtype=str).set_index("student")


def test_each_student_has_their_own_data_and_nothing_that_gives_it_away(written):
    folders = contents(written / "students")
    assert len({text for path, text in folders.items() if path.name == "survey.csv"}) == len(NAMES)
    job, ben = job_of("Ben"), written / "students/ben"
    names = {path.name for path in ben.iterdir()}
    assert names == {"survey.csv", "counties.csv", "brief.md", "ben.ipynb"}
    brief = (ben / "brief.md").read_text(encoding="utf-8")
    assert "lessons 01, 02, 04 and 06" in brief and "](" not in brief
    for name, table in job.tables.items():
        pd.testing.assert_frame_equal(pd.read_csv(ben / f"{name}.csv"), table, check_dtype=False)
    text = b" ".join(contents(ben).values()).decode()
    secrets = [SEED, str(_case_folders.seed_for("Ben", SEED)), "seed", "case(", "reveal"]
    secrets += [trouble.what for trouble in job._key.troubles]
    assert [secret for secret in secrets if secret in text] == []

    key = pd.read_csv(written / "instructor/key.csv", keep_default_na=False)
    assert key.query("student == 'Ben'")["what"].tolist() == [t.what for t in job._key.troubles]
    assert set(key["student"]) == set(NAMES) - {HOSTILE} | {f"'{HOSTILE}"}


@pytest.mark.parametrize("name", CASES)
def test_a_students_notebook_runs_and_saves_a_file_that_is_scored(name, tmp_path, monkeypatch):
    group = tmp_path / "class"
    assert write(group, ["Ben"], name) == 0
    monkeypatch.chdir(group / "students/ben")
    job = case(name, _case_folders.seed_for("Ben", SEED))
    answer, names = detective(job)[0], {}
    for cell in nbformat.read("ben.ipynb", as_version=4).cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
            names["answer"] = answer
    row = marks(group, str(group / "students")).loc["Ben"]
    assert (row["status"], row["half_page"]) == ("scored", "ben/ben.ipynb")
    assert int(row["points"]) == round(job.score(answer).points)


def test_a_second_run_adds_a_latecomer_and_replaces_nothing(group):
    (group / "students/ben/survey.csv").write_text("worked on")
    (group / "instructor/rubric.md").write_text("my own rubric")
    before = contents(group)
    assert write(group) == 0 and contents(group) == before
    assert write(group, ["Aná", *NAMES], seed=()) == 0
    after = contents(group)
    assert {path: after[path] for path in before} == before
    assert (group / "students/ana-2/ana-2.ipynb").exists()
    assert "Aná" in (group / "instructor/key-2.csv").read_text(encoding="utf-8")


def test_an_interrupted_run_is_completed(written, tmp_path, monkeypatch):
    def fail(file, content, overwrite):
        if file.name == "ben.ipynb":
            raise OSError("the disk is full")
        real(file, content, overwrite)

    real, group = _case_folders.write_whole, tmp_path / "my class"
    with monkeypatch.context() as patch:
        patch.setattr(_case_folders, "write_whole", fail)
        assert write(group) == 1
    assert sorted(path.name for path in group.glob("students/*")) == ["ana", "ana-maria"]
    assert write(group) == 0 and contents(group) == contents(written)


def test_a_large_class_gets_the_same_data_on_several_cores(written, tmp_path):
    roster = tmp_path / "roster.txt"
    roster.write_text("\n".join([*map("Student {}".format, range(20)), "Ben"]))
    command = ["case", "county_means", "--roster", roster, "--seed", SEED, tmp_path / "large"]
    subprocess.run([sys.executable, "-m", "sae_teach", *command], check=True)
    assert len(list(tmp_path.glob("large/students/*"))) == 21
    assert contents(tmp_path / "large/students/ben") == contents(written / "students/ben")


def test_a_class_keeps_its_case_and_its_seed(group, capsys):
    assert write(group, name="rare_rate") == write(group, seed=("--seed", "1")) == 1
    said = capsys.readouterr().err
    assert "holds the case county_means" in said and "another seed" in said and "so short" in said


def test_without_a_seed_each_class_gets_its_own(tmp_path):
    assert write(tmp_path / "a", ["Ben"], seed=()) == write(tmp_path / "b", ["Ben"], seed=()) == 0
    assert contents(tmp_path / "a/students") != contents(tmp_path / "b/students")


def test_missing_late_renamed_and_malformed_files_are_named_and_cost_nobody_else(group, capsys):
    returned = group / "returned"
    solved("Ana").to_csv(returned / "ana.csv")
    (returned / "ana.pdf").write_bytes(b"%PDF")
    solved("Ana María").to_csv(returned / "late/Ana María_123 (1).csv", sep=";", decimal=",")
    solved("Ben").iloc[1:].to_csv(returned / "ben.csv")
    solved(HOSTILE).to_excel(returned / "final FINAL.xlsx")
    solved("Ana").assign(upper=99).to_csv(returned / "李明.csv")
    (returned / "junk.csv").write_bytes(bytes(range(256)) * 9)
    (returned / "run me.py").write_text("raise SystemExit")
    (returned / ".DS_Store").write_text("")
    table, said = marks(group), capsys.readouterr().out

    assert table["status"].drop("").to_dict() == {
        "Ana": "scored",
        "Ana María": "scored, late",
        "Ben": "malformed",
        "NA": "missing",
        f"'{HOSTILE}": "scored, renamed",
        "李明": "malformed",
    }
    assert table.loc["", "file"].tolist() == ["junk.csv", "run me.py"]
    assert int(table.loc["Ana", "points"]) == round(job_of("Ana").score(solved("Ana")).points)
    assert table.loc["Ana", "half_page"] == "ana.pdf" and "李明.csv" in table.loc["Ana", "notes"]
    assert f"no row for county {job_of('Ben').areas[0]}" in table.loc["Ben", "notes"]
    assert "another student's data: Ana" in table.loc["李明", "notes"]
    for text in ("NA: missing", "ben.csv", "final FINAL.xlsx", "junk.csv", "Scored 3 of 6"):
        assert text in said

    pages = {p.stem: p.read_text(encoding="utf-8") for p in group.glob("marks/1/feedback/*")}
    assert len(pages) == len(NAMES) and not any("<script" in page for page in pages.values())
    assert escape(HOSTILE) in pages[file_name(HOSTILE, ())] and "Ana" not in pages["李明"]
    assert "another student's data." in html.unescape(pages["李明"])
    told = "The troubles in your job"
    assert told in pages["ana"] and told not in pages["ben"] + pages["na"]


def test_of_several_files_the_last_on_time_counts(group):
    good = solved("Ben")
    for day, name, table in [
        (1, "ben.csv", good),
        (2, "ben (1).csv", good.assign(upper=99)),
        (2.2, "unnamed.csv", good),
        (2.4, "ben (2).csv", good.iloc[:150]),
        (4, "ben (3).csv", good),
    ]:
        table.to_csv(group / "returned" / name)
        moment = pd.Timestamp("2027-03-01").to_pydatetime().timestamp() + 86_400 * (day - 0.5)
        os.utime(group / "returned" / name, (moment, moment))
    row = marks(group, "--deadline", "2027-03-02").loc["Ben"]
    assert row[["status", "file", "points"]].tolist() == ["scored, several", "ben (1).csv", "0"]
    assert row["notes"].count("Not counted") == 4 and "ben (3).csv (late)" in row["notes"]


def test_scoring_again_keeps_the_earlier_marks(group):
    marks(group)
    (group / "marks/1/marks.csv").write_text("with my marks for the half pages")
    marks(group)
    assert (group / "marks/1/marks.csv").read_text() == "with my marks for the half pages"


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege there")
def test_a_link_is_not_followed(group):
    (group / "returned/ben.csv").symlink_to(group / "instructor/key.csv")
    assert "was not opened" in marks(group).loc["Ben", "notes"]


def test_score_says_what_is_wrong_with_its_arguments_and_its_record(group, tmp_path, capsys):
    def complaint(*arguments):
        assert main(["score", *map(str, arguments)]) == 1
        return capsys.readouterr().err

    assert "has no class" in complaint(tmp_path)
    assert "is not a folder" in complaint(group, tmp_path / "none")
    assert "Write --deadline as" in complaint(group, "--deadline", "Friday")
    file = group / "instructor/truths/ben.json"
    file.write_text(json.dumps({"format": 99}))
    assert "later release" in complaint(group)
    file.write_text("{")
    assert "ben.json is damaged" in complaint(group)


@pytest.mark.parametrize(
    ("name", "text", "column", "expected"),
    [
        ("r.txt", "Ruiz, Ana\n\n Ben  Li \nNA\n", None, ["Ruiz, Ana", "Ben Li", "NA"]),
        ("r.txt", f"Name\n{unicodedata.normalize('NFD', 'José')}\n", None, ["José"]),
        ("r.csv", "ID;Name\n007;Ana\n012;Ben\n", None, ["Ana", "Ben"]),
        ("r.csv", "ID;Name\n007;Ana\n012;Ana\n", "ID", ["007", "012"]),
        ("r.csv", "student\nNA\nNone\nBen\n", None, ["NA", "None", "Ben"]),
    ],
)
def test_rosters(tmp_path, name, text, column, expected):
    (tmp_path / name).write_text(text, encoding="utf-8-sig")
    assert read_roster(tmp_path / name, column) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [("Ana\nBen\n", "Which column"), ("name\nAna\nAna\n", "Ana more than once")]
    + [("name,id\nAna,1\n,2\nBen,3\n", "have no 'name'")],
)
def test_a_roster_never_loses_a_student_in_silence(tmp_path, text, message):
    (tmp_path / "r.csv").write_text(text)
    with pytest.raises(ValueError, match=message):
        read_roster(tmp_path / "r.csv", None)


def test_file_names_are_safe_and_distinct():
    taken = []
    for name in ["../../etc", "CON", "Late", "...", "???", "José", "JOSE", "x" * 300]:
        taken.append(file_name(name, taken))
    assert taken == ["etc", "con-2", "late-2", "student", "student-2", "jose", "jose-2", "x" * 40]


def test_an_extra_table_does_not_displace_the_one_that_was_asked_for(group):
    answer = solved("Ben")
    answer.to_csv(group / "returned/ben.csv")
    answer.assign(lower=0, upper=99).to_csv(group / "returned/ben_first_try.csv")
    os.utime(group / "returned/ben.csv", (1e9, 1e9))
    row = marks(group).loc["Ben"]
    assert (row["file"], row["status"]) == ("ben.csv", "scored, several")
    assert "ben_first_try.csv" in (group / "marks/1/feedback/ben.html").read_text(encoding="utf-8")


def test_a_name_within_a_longer_one_gets_no_credit_for_it(group):
    solved("Ana").to_csv(group / "returned/ana-maria.csv")
    table = marks(group)
    assert table.loc[["Ana", "Ana María"], "status"].tolist() == ["missing", "malformed"]
    assert "ana-maria.csv" in table.loc["Ana", "notes"]


def test_twins_and_short_numbers_are_told_apart_by_their_areas(tmp_path):
    group = tmp_path / "class"
    write(group, ["Li Wei", "Li Wéi", "1", "2"])
    (group / "returned/Li Wéi_123_file").mkdir()
    solved("Li Wéi").to_csv(group / "returned/Li Wéi_123_file/answer.csv")
    solved("2").to_csv(group / "returned/case_1.csv")
    (group / "returned/li-wei (2).pdf").write_bytes(b"%PDF")
    table = marks(group)
    assert table["status"].to_dict() == {
        "1": "missing", "2": "scored, renamed", "Li Wei": "missing", "Li Wéi": "scored",
    }  # fmt: skip
    assert table.loc["Li Wei", "half_page"] == "li-wei (2).pdf"


def test_files_as_spreadsheets_and_platforms_give_them(group):
    other = group / "from the platform"
    (other / "Late work").mkdir(parents=True)
    (other / "na").mkdir()
    columns = ["estimate", "lower", "upper"]
    ben = solved("Ben")[columns]
    ben.to_csv(other / "x_LATE_1_ben.csv", sep=";", decimal=",", float_format="%.3f")
    with pd.ExcelWriter(other / "ana.xlsx") as book:
        job_of("Ana").tables["counties"].to_excel(book, sheet_name="data")
        solved("Ana")[columns].to_excel(book, sheet_name="answer")
    (other / "Late work/ana.pdf").write_bytes(b"%PDF")
    (other / "na/counties.csv").write_text("county,guess\n1,2\n")
    table = marks(group, "--deadline", "2100-01-01", str(other))
    assert table.loc[["Ben", "Ana", "NA"], "status"].tolist() == [
        "scored, late",
        "scored",
        "malformed",
    ]
    assert int(table.loc["Ben", "points"]) >= 85 and "ana.pdf is late" in table.loc["Ana", "notes"]


@pytest.mark.parametrize(
    "start",
    [
        "mariaana_123_456_",
        "María, Ana_71_assignsubmission_file_/",
        "Case 1_maria.ana_attempt_2027-03-01-17-00-00_",
        "11-900 - Maria Ana - Mar 1, 2027 500 PM/",
    ],
    ids=["Canvas", "Moodle", "Blackboard", "Brightspace"],
)
def test_a_platform_says_whose_a_file_is(group, start):
    table, page = group / f"returned/{start}x.csv", group / f"returned/{start}reply to ben.pdf"
    table.parent.mkdir(exist_ok=True)
    solved("Ana María").to_csv(table)
    page.write_bytes(b"%PDF")
    row = marks(group).loc["Ana María"]
    assert (row["status"], row["half_page"]) == ("scored", f"{start}reply to ben.pdf")

    solved("Ben").to_csv(table)
    assert marks(group).loc[["Ana María", "Ben"], "status"].tolist() == ["malformed", "missing"]


LONG = "María de los Ángeles Fernández de Córdoba y Villaseñor"


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("ana.csv", ["Ana", "Aná"]),
        ("ana (2).csv", ["Ana", "Aná"]),
        ("ana_case_2.csv", ["Ana", "Aná"]),
        ("ana-2.csv", ["Aná"]),
        ("ana-maria.csv", ["Ana María"]),
        ("ana/ana-maria.csv", ["Ana María", "Ana", "Aná"]),
        ("Aná_71_assignsubmission_file_/ana-2.pdf", ["Aná", "Ana"]),
        ("Unknown_71_assignsubmission_file_/李明.csv", ["李明"]),
        (f"{file_name(LONG, ())}.csv", [LONG]),
        (f"{LONG}.csv", [LONG]),
        ("wei-li.pdf", ["Wei Li"]),
        ("1/answer.csv", ["1"]),
        ("1 (2).csv", ["1"]),
        ("case_1.csv", []),
        ("case_2027_001_1001.csv", ["1001"]),
    ],
)
def test_whom_a_path_names(path, expected):
    students = []
    for name in ["Ana", "Aná", "Ana María", "李明", LONG, "Li Wei", "Wei Li", "1", "1001"]:
        students.append(Student(name, file_name(name, [s.file_name for s in students]), None))
    assert [each.name for each in students_named_in(path, students)] == expected


def test_stata_files_and_unclear_workbooks_are_refused_whatever_they_are_called(group):
    solved("Ben")[["estimate", "lower", "upper"]].to_stata(group / "returned/ben.csv")
    with pd.ExcelWriter(group / "returned/ana.xlsx") as book:
        for sheet in ("first", "second"):
            solved("Ana").to_excel(book, sheet_name=sheet)
    (group / "returned/na sheet=1.csv").write_text("")
    notes = marks(group)["notes"]
    assert "Stata, SPSS or SAS" in notes["Ben"] and "2 of its sheets" in notes["Ana"]
    assert "is empty" in notes["NA"]


def test_a_student_who_has_left_the_roster_is_pointed_out(group, capsys):
    write(group, ["Points Possible", *NAMES[1:]])
    assert "'Ana' is off the roster" in capsys.readouterr().out
    (group / "instructor/truths/ana.json").unlink()
    students = marks(group).index
    assert "Ana" not in students and len(students) == len(NAMES) - 1


@pytest.mark.parametrize(
    ("path", "other", "owner"),
    [
        ("lina-gomez.csv", "Li Na", "Lina Gomez"),
        ("wei-li.csv", "Li Wei", "Wei Li"),
        ("jose-lopez-garcia.csv", "Jose Garcia Lopez", "Jose Lopez Garcia"),
    ],
)
def test_a_file_with_one_students_exact_name_is_not_also_anothers(path, other, owner):
    students = [Student(name, file_name(name, ()), None) for name in (other, owner)]
    assert [each.name for each in students_named_in(path, students)] == [owner]


def test_a_file_that_stops_its_reader_costs_only_its_sender(group, root, monkeypatch):
    shutil.copy(root / "tests/files/faults/rep_1m_x_64.ods", group / "returned/ana.ods")
    solved("Ana María").to_csv(group / "returned/ana-maria.csv")
    solved("Ben").to_csv(group / "returned/ben.csv")
    read = _reading.Reader.read

    def crashing(reader, file):
        if file.name == "ana.ods":
            found = pytest.raises(ValueError, read, reader, file)
            assert "limit is 50 MB" in str(found.value) and "max_mb" not in str(found.value)
            reader._process.kill()
        return read(reader, file)

    monkeypatch.setattr(_reading.Reader, "read", crashing)
    table = marks(group)
    assert table.loc[["Ana", "Ana María", "Ben"], "status"].tolist() == [
        "malformed",
        "scored",
        "scored",
    ]
    assert table.loc["Ana", "file"] == "ana.ods" and "crashed" in table.loc["Ana", "notes"]


def test_a_file_in_another_students_folder_is_noted_for_both(group):
    (group / "returned/ana").mkdir()
    solved("Ben").to_csv(group / "returned/ana/ben.csv")
    notes = marks(group)["notes"]
    assert "also names Ana" in notes["Ben"] and "ana/ben.csv" in notes["Ana"]


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("García, Ana/report.pdf", "Ana García"),
        ("delacruzsotojuanpablo_123_456_ana.pdf", "Juan Pablo de la Cruz Soto"),
        ("garciaana_7_12_report.pdf", "Ana García"),
    ],
)
def test_surnames_may_come_first(path, expected):
    names = ["Ana", "Ana García", "Juan Pablo de la Cruz Soto"]
    students = [Student(name, file_name(name, ()), None) for name in names]
    assert students_named_in(path, students)[0].name == expected


@pytest.mark.filterwarnings("ignore::sae_teach.SmallAreaWarning")
@pytest.mark.parametrize(
    "content",
    [
        "student\nGarcía, María\nPérez, Ana\n".encode("cp1252"),
        'student\n"García, María"\n"Pérez, Ana"\n'.encode("utf-8-sig"),
        "Class list\nstudent\nGarcía, María;\nstudent\nPérez, Ana;\n".encode(),
        'Class list,,\n,,\nstudent,email,group\n"García, María",a,1\n"Pérez, Ana",b,2\n'.encode(),
    ],
)
@pytest.mark.parametrize("column", [None, "student"])
def test_a_roster_is_read_like_any_table(tmp_path, content, column):
    (tmp_path / "r.csv").write_bytes(content)
    assert read_roster(tmp_path / "r.csv", column) == ["García, María", "Pérez, Ana"]


def test_a_roster_of_one_column_may_have_a_title_and_a_total(tmp_path):
    rows = pd.Series(["Class list", "student", "Ana", "Bo"])
    rows.to_excel(tmp_path / "r.xlsx", header=False, index=False)
    assert read_roster(tmp_path / "r.xlsx", None) == ["Ana", "Bo"]
    (tmp_path / "r.csv").write_text("student\nAna\nTotal: 1\n")
    with pytest.warns(UserWarning, match="Total: 1"):
        read_roster(tmp_path / "r.csv", None)


def test_a_sheet_of_working_costs_no_mark(group):
    with pd.ExcelWriter(group / "returned/ben.xlsx", engine="openpyxl") as book:
        solved("Ben").to_excel(book, sheet_name="answer")
        pd.DataFrame({"x": range(3000)}).to_excel(book, sheet_name="working")
        book.sheets["working"]["X1"] = "a note"
    assert marks(group).loc["Ben", "status"] == "scored"


def test_a_rosters_error_names_no_option_that_the_command_lacks(tmp_path, capsys):
    (tmp_path / "r.csv").write_text("student,group\nAna,1\nLi, Ben,2\nZoe,3\n")
    assert main(["case", "rare_rate", "--roster", str(tmp_path / "r.csv"), str(tmp_path)]) == 1
    error = capsys.readouterr().err
    assert "more cells" in error and "=" not in error
