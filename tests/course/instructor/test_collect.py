"""`sae-teach collect`. tests/instructor takes its results through nbgrader."""

import io
import os
import shutil
import zipfile

import nbformat
import pytest

from sae_teach.course._cli import main
from sae_teach.course.instructor import _nbgrader_config, _platforms

NAME, OTHER = "08_fay_herriot", "04_composite"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class") / "class"
    for lesson in ("04", "08"):
        assert main(["assignment", lesson, "--seed", "1", str(folder)]) == 0
    return folder


@pytest.fixture
def group(written, tmp_path):
    return shutil.copytree(written, tmp_path / "class")


def work(group, text, name=NAME):
    notebook = nbformat.read(group / f"source/{name}/{name}.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(f"# {text}", id="added"))
    return nbformat.writes(notebook).encode()


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, each in files.items():
            archive.writestr(zipfile.ZipInfo(name), each)
    return content.getvalue()


def collect(group, files, *options, as_zip=True):
    returned = group.with_name("returned.zip" if as_zip else "returned")
    if as_zip:
        returned.write_bytes(zipped(files))
    for name, content in {} if as_zip else files.items():
        (returned / name).parent.mkdir(parents=True, exist_ok=True)
        (returned / name).write_bytes(content)
        os.utime(returned / name, (1e9, 1e9))
    assert main(["collect", str(group), str(returned), *options]) == 0
    found = group.glob("submitted/*/*/*")
    return {path.relative_to(group / "submitted").as_posix(): path.read_bytes() for path in found}


def at(student, name=NAME):
    return f"{student}/{name}/{name}.ipynb"


@pytest.mark.parametrize("as_zip", [True, False])
@pytest.mark.parametrize(
    ("ana", "ben", "students"),
    [
        (
            "Ana Díaz_71_assignsubmission_file_/{} (1).ipynb",
            "Ben O'Neil_72_assignsubmission_file_x.ipynb",
            ["ana-diaz", "ben-o-neil"],
        ),
        (
            "diazana_1001_5001_{}-1.ipynb",
            "oneilben_LATE_1002_5002_{}.ipynb",
            ["diazana", "oneilben"],
        ),
        (
            "Task 1_ad12_attempt_2027-03-01-17-00-00_{}.ipynb",
            "Task 1_b.o_attempt_2027-03-01-17-00-01_a.ipynb",
            ["ad12", "b.o"],
        ),
        (
            "11-900 - Ana Diaz - Mar 1, 2027 500 PM/{}.ipynb",
            "12-900 - Ben - Mar 1, 2027 501 PM - {}.ipynb",
            ["ana-diaz", "Ben"],
        ),
        ("class/week 3/ana/{0}/{0} (1).ipynb", "class/week 3/ben/final.ipynb.txt", ["ana", "ben"]),
        ("all/ana_{}.ipynb", "all/{} - Ben Li (2).ipynb", ["ana", "ben-li"]),
        (
            "Li Wei_1_assignsubmission_file_/a.ipynb",
            "Li Wei_2_assignsubmission_file_/a.ipynb",
            ["li-wei-1", "li-wei-2"],
        ),
        ("Monday/ana_{}.ipynb", "Tuesday/ben_{}_v2.ipynb", ["ana", "ben"]),
        (
            "HW 8_john_smith_attempt_2027-03-01-10-00-00_{}.ipynb",
            "HW 8_mary_smith_attempt_2027-03-01-10-00-00_{}.ipynb",
            ["john_smith", "mary_smith"],
        ),
    ],
    ids=[
        "Moodle",
        "Canvas",
        "Blackboard",
        "Brightspace",
        "folders",
        "names",
        "namesakes",
        "sections",
        "logins",
    ],
)
def test_files_as_each_platform_gives_them(group, ana, ben, students, as_zip):
    files = {ana.format(NAME): work(group, "Ana"), ben.format(NAME): work(group, "Ben")}
    placed = collect(group, files, as_zip=as_zip)
    assert placed == dict(zip(map(at, students), files.values(), strict=True))


def test_a_notebook_is_known_by_its_cells_and_found_in_a_students_zip(group):
    other, inner = work(group, "Ana", OTHER), work(group, "Ben")
    own_zip = zipped(
        {"hw/a.ipynb": inner, "hw/data.csv": "", "hw/.ipynb_checkpoints/a.ipynb": other}
    )
    placed = collect(group, {f"ana/{NAME}.ipynb": other, "ben.zip": own_zip})
    assert placed == {at("ana", OTHER): other, at("ben"): inner}


def test_what_cannot_be_placed_is_listed_and_costs_nobody_else(group, root, capsys, monkeypatch):
    monkeypatch.setattr(_platforms, "MAX_MB", 1)
    bad = {
        f"{NAME} (1).ipynb": work(group, "nobody"),
        f"cy/{NAME}.ipynb": (root / f"exercises/{NAME}.ipynb").read_bytes(),
        "di/half.ipynb": work(group, "Di")[:500],
        "ed/report.pdf": b"%PDF",
        "flo/broken.zip": b"PK",
        "gil/huge.ipynb": work(group, "x" * 10**6),
        "hal/list.ipynb": b"[]",
        f"ana/{NAME}.ipynb": work(group, "first"),
    }
    good = {f"ana/{NAME} (2).ipynb": work(group, "second")}
    assert collect(group, bad | good) == {at("ana"): work(group, "second")}
    listed = capsys.readouterr().out.partition("Not placed: 8.")[2]
    assert all(name in listed for name in bad)


def test_an_earlier_notebook_is_replaced_only_on_request_and_is_kept(group, capsys):
    first, second = work(group, "first"), work(group, "second")
    assert collect(group, {"ana/a.ipynb": first}) == collect(group, {"ana/a.ipynb": second})
    assert "--replace" in capsys.readouterr().out
    assert collect(group, {"ana/a.ipynb": second}, "--replace") == {at("ana"): second}
    assert [path.read_bytes() for path in group.glob("replaced/ana/*/*")] == [first]


def test_it_never_writes_outside_its_folder(group, tmp_path):
    names = ["../../up/a.ipynb", f"{tmp_path}/abs/a.ipynb", "..\\..\\back\\a.ipynb", "CON/a.ipynb"]
    names += [".._1_assignsubmission_file_/a.ipynb", "[*]\x1b?/a.ipynb", "linked/a.ipynb"]
    (tmp_path / "elsewhere").mkdir()
    if os.name != "nt":
        (group / "submitted").mkdir()
        (group / "submitted/linked").symlink_to(tmp_path / "elsewhere")
    placed = collect(group, {name: work(group, i) for i, name in enumerate(names)})
    assert {at("up"), at("back"), at("con-2")} <= set(placed)
    outside = {path.name for path in tmp_path.rglob("*") if not path.is_relative_to(group)}
    assert outside == {"returned.zip", "elsewhere"}


def test_an_earlier_releases_settings_are_renewed_unless_they_were_edited(group, capsys):
    file = group / "nbgrader_config.py"
    new = file.read_text()
    file.write_text(_nbgrader_config._BASIC)
    collect(group, {})
    assert file.read_text() == new
    file.write_text("# mine")
    collect(group, {})
    assert file.read_text() == "# mine" and new.splitlines()[-1] in capsys.readouterr().out


def test_an_inbox_is_not_a_student_and_nor_is_a_leftover_word(group):
    ana, ben = work(group, "Ana"), work(group, "Ben")
    assert collect(group, {f"Week 3 inbox/ana_{NAME}.ipynb": ana}) == {at("ana"): ana}
    names = [NAME, f"Copy of {NAME}", f"{NAME}_final", "Assignment 8", "Untitled1"]
    files = {f"Post/{name}.ipynb": work(group, name) for name in names}
    placed = collect(group, files | {f"Post/ben_{NAME}.ipynb": ben}, "--replace")
    assert placed == {at("ana"): ana, at("ben"): ben}


def test_namesakes_stay_apart_from_one_download_to_the_next(group):
    files = {f"Eva Paz_{n}_assignsubmission_file/a.ipynb": work(group, n) for n in (101, 202)}
    for name, content in files.items():
        collect(group, {name: content}, "--replace")
    assert collect(group, files) == {
        at("eva-paz"): work(group, 101),
        at("eva-paz-202"): work(group, 202),
    }


def test_the_platforms_date_decides_but_a_blank_handout_never_wins(group):
    blank = nbformat.reads(work(group, "blank").decode(), as_version=4)
    for cell in blank.cells:
        if cell.metadata.get("nbgrader", {}).get("solution"):
            cell.source = "raise NotImplementedError()"
    dates = ["Feb 28, 2027 900 AM", "Mar 1, 2027 1130 AM", "Mar 1, 2027 200 PM"]
    files = {f"1-2 - Eva - {date}/a.ipynb": work(group, date) for date in dates}
    files["1-2 - Eva - Mar 9, 2027 200 PM/a.ipynb"] = nbformat.writes(blank).encode()
    assert collect(group, files) == {at("Eva"): work(group, dates[-1])}


def test_a_roster_settles_the_names_and_shows_who_is_missing(group, capsys):
    (roster := group / "roster.txt").write_text("Ana\nAna María\nBen Li\nCy\n", encoding="utf-8")
    names = ["Monday/maria, ana - second try.ipynb", "liben_1001_5001_a.ipynb", "Zoe/a.ipynb"]
    placed = collect(group, {name: work(group, name) for name in names}, "--roster", str(roster))
    assert placed == {at("ana-maria"): work(group, names[0]), at("ben-li"): work(group, names[1])}
    said = capsys.readouterr().out
    assert said.count("has no notebook") == 2 and "Cy has no" in said and "Zoe/a.ipynb" in said


def test_one_attachment_or_one_students_folder(group, tmp_path):
    (tmp_path / "ben").mkdir()
    for name in (f"ana_{NAME}.ipynb", f"ben/{NAME}.ipynb"):
        (tmp_path / name).write_bytes(work(group, name))
        assert main(["collect", str(group), str(tmp_path / name.partition("/")[0])]) == 0
    assert {path.name for path in group.glob("submitted/*")} == {"ana", "ben"}


@pytest.mark.parametrize(
    ("ana", "ben", "students"),
    [
        ("anon_Xk2p9_501_{}.ipynb", "LATE_anon_7Qa1z_502_a.ipynb", ["anon_Xk2p9", "anon_7Qa1z"]),
        ("ana/sae_2027_03_final.ipynb", "bo/sae_2027_03_final.ipynb", ["ana", "bo"]),
        ("diazana_7_12_{}.ipynb", "liben_LATE_8_13_a.ipynb", ["diazana", "liben"]),
        (
            "HW_8_b_ad12_attempt_2027-03-01-17-00-00_{}.ipynb",
            "HW_8_b_ab_li_attempt_2027-03-01-17-00-01_a.ipynb",
            ["ad12", "ab_li"],
        ),
    ],
)
def test_rarer_names_from_the_platforms(group, ana, ben, students):
    files = {ana.format(NAME): work(group, "Ana"), ben.format(NAME): work(group, "Ben")}
    assert collect(group, files) == dict(zip(map(at, students), files.values(), strict=True))


def test_a_students_zip_has_a_limit(group, capsys, monkeypatch):
    monkeypatch.setattr(_platforms, "_MAX_MB_OF_A_STUDENT", 1)
    padded = zipped({f"{i}.ipynb": work(group, "Ana") + b" " * 400_000 for i in range(3)})
    placed = collect(group, {"ana.zip": padded, f"ben_{NAME}.ipynb": work(group, "Ben")})
    assert list(placed) == [at("ben")] and "ana.zip: It unzips to over" in capsys.readouterr().out


def test_an_interrupted_assignment_can_be_written_again(tmp_path):
    (tmp_path / "source" / NAME).mkdir(parents=True)
    (tmp_path / "source" / NAME / "data.csv").write_text("half")
    assert main(["assignment", "08", "--seed", "1", str(tmp_path)]) == 0
    assert (tmp_path / "source" / NAME / "data.csv").read_text().startswith("county")
    assert [path.read_text() for path in tmp_path.glob("replaced/*/*")] == ["half"]
    assert main(["assignment", "08", "--seed", "2", str(tmp_path)]) == 1
