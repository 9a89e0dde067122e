"""`sae-teach update`, on parts of folders as each release made them."""

import json
import shutil
import zipfile
from pathlib import Path

import nbformat
import pytest

from sae_teach import _writing
from sae_teach.course import _copies, _materials
from sae_teach.course._cli import main

SHEET, OFFER = "exercises/04_composite.ipynb", "exercises/04_composite.new.ipynb"
RUN = "exercises/08_fay_herriot.ipynb"


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def write_in(path, text="my work"):
    notebook = nbformat.read(path, as_version=4)
    notebook.cells[-1].source += text
    nbformat.write(notebook, path)
    return path.read_bytes()


def just_run(path):
    notebook = nbformat.read(path, as_version=4)
    cell = next(cell for cell in notebook.cells if cell.cell_type == "code")
    cell.outputs = [nbformat.v4.new_output("stream", text="my output")]
    notebook.cells.append(nbformat.v4.new_code_cell())  # as Shift+Enter leaves it
    nbformat.write(notebook, path)
    return path.read_bytes()


@pytest.fixture
def old(tmp_path):
    with zipfile.ZipFile(Path(__file__).with_name("copy-0.1.0.zip")) as archive:
        archive.extractall(tmp_path / "old")
    write_in(tmp_path / "old" / SHEET)
    just_run(tmp_path / "old" / RUN)
    (tmp_path / "old/exercises/notes.txt").write_text("mine")
    return tmp_path / "old"


@pytest.fixture
def release(tmp_path, monkeypatch):
    """A small course that a test may change, as a later release would."""
    for name in (SHEET, RUN, "docs/notation.md"):
        (tmp_path / "release" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(_materials.course_root() / name, tmp_path / "release" / name)
    monkeypatch.setattr(_materials, "course_root", lambda: tmp_path / "release")
    return tmp_path / "release"


def test_a_folder_from_the_first_release_is_renewed_around_the_work(old, capsys):
    before = contents(old)
    assert main(["update", str(old)]) == 0
    after, course = contents(old), _materials.course_files(solutions=False)
    assert [name for name in course if after[name] != course[name].read_bytes()] == [SHEET]
    assert after[SHEET] == before[SHEET] and after[OFFER] == course[SHEET].read_bytes()
    assert set(before.values()) <= set(after.values())  # even the outputs of a run are kept
    assert not (old / "solutions").exists() and capsys.readouterr().out.count("your work") == 1

    just_run(old / RUN)
    (old / OFFER).unlink()
    settled = contents(old)
    assert main(["update", str(old)]) == 0 and contents(old) == settled


def test_the_record_of_the_second_release_is_read_and_kept(tmp_path, release, monkeypatch):
    mine = tmp_path / "mine"
    shutil.unpack_archive(Path(__file__).with_name("copy-0.2.0.zip"), mine)
    given = json.loads((mine / ".sae-teach/record.json").read_bytes())["given"]
    (tmp_path / "history.json").write_text("{}")  # so that only the record knows the old files
    monkeypatch.setattr(_copies, "HISTORY", tmp_path / "history.json")
    work = write_in(mine / SHEET)
    offer, renewed = write_in(release / SHEET, " Later."), write_in(release / RUN, " Later.")
    assert main(["update", str(mine)]) == 0
    assert [(mine / name).read_bytes() for name in (SHEET, OFFER, RUN)] == [work, offer, renewed]
    now = json.loads((mine / ".sae-teach/record.json").read_bytes())["given"]
    assert all(now[name][0] == digests[0] for name, digests in given.items())


def test_stopped_at_any_step_it_loses_nothing_and_can_be_finished(old, release, monkeypatch):
    before, write = contents(old), _copies.write_whole
    whole = shutil.copytree(old, old.with_name("whole"))
    main(["update", str(whole)])
    for steps in range(100):
        folder, left = shutil.copytree(old, old.with_name(f"{steps}")), iter(range(steps))

        def until_stopped(*arguments, left=left, **options):
            if next(left, None) is None:
                raise KeyboardInterrupt
            write(*arguments, **options)

        with monkeypatch.context() as patch:
            for module in (_copies, _writing):
                patch.setattr(module, "write_whole", until_stopped)
            status = main(["update", str(folder)])
        assert set(before.values()) <= set(contents(folder).values())
        assert contents(folder)[SHEET] == before[SHEET]
        assert main(["update", str(folder)]) == 0 and contents(folder) == contents(whole)
        if status == 0:
            break
    assert steps > 4


def test_later_releases_know_what_init_gave_and_spare_a_worked_offer(tmp_path, release):
    mine = tmp_path / "mine"
    write_in(release / RUN, " A build between releases.")
    main(["init", str(mine)])
    work = write_in(mine / SHEET)
    main(["update", str(mine)])
    assert not (mine / OFFER).exists()  # there is nothing new to offer

    second, renewed = write_in(release / SHEET, " Second."), write_in(release / RUN, " Second.")
    main(["update", str(mine)])
    assert [(mine / name).read_bytes() for name in (SHEET, OFFER, RUN)] == [work, second, renewed]
    more, third = write_in(mine / OFFER), write_in(release / SHEET, " Third.")
    main(["update", str(mine)])
    assert (mine / OFFER).read_bytes() == more and (mine / SHEET).read_bytes() == work
    assert (mine / "exercises/04_composite.new2.ipynb").read_bytes() == third


def test_a_cell_hidden_in_a_copy_of_the_second_release_stays_hidden(tmp_path):
    shutil.unpack_archive(Path(__file__).with_name("copy-0.2.0.zip"), tmp_path)
    path = tmp_path / "notebooks/04_composite.ipynb"
    lesson = nbformat.read(path, as_version=4)
    lesson.cells[1].metadata["tags"] = ["remove-cell"]
    nbformat.write(lesson, path)
    mine = path.read_bytes()
    assert main(["update", str(tmp_path)]) == 0
    assert path.read_bytes() == mine and path.with_suffix(".new.ipynb").exists()


@pytest.mark.parametrize("edit", ["notes", "tags", None])
def test_an_edited_slide_is_work_too(root, tmp_path, release, edit):
    name, folder = "notebooks/08_fay_herriot.ipynb", tmp_path / "mine"
    (release / "notebooks").mkdir()
    shutil.copy(root / name, release / name)
    assert main(["init", str(folder)]) == 0
    lesson = nbformat.read(folder / name, as_version=4)
    lesson.cells[1].metadata["tags"] = ["remove-cell"] * (edit == "tags")
    lesson.cells[0].metadata["slides"][0]["notes"] += " Mine." * (edit == "notes")
    nbformat.write(lesson, folder / name)
    write_in(release / name, "the next release")
    mine = (folder / name).read_bytes()
    assert main(["update", str(folder)]) == 0
    assert ((folder / name).read_bytes() == mine) == bool(edit)


@pytest.mark.parametrize("record", ["{", "[]", json.dumps({"format": 1, "given": 3})])
def test_a_damaged_record_or_notebook_costs_nothing(old, release, record):
    (old / ".sae-teach").mkdir()
    (old / ".sae-teach/record.json").write_text(record)
    (old / RUN).write_text("{ half a notebook")
    assert main(["update", str(old)]) == 0 and (old / RUN).read_text() == "{ half a notebook"


def test_a_file_that_is_locked_is_named_and_the_rest_are_renewed(old, release, monkeypatch, capsys):
    replace = Path.replace

    def locked(draft, target):
        if target == old / RUN:
            raise PermissionError
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", locked)
    assert main(["update", str(old)]) == 1 and f"{RUN} could not" in capsys.readouterr().out
    assert (old / "docs/notation.md").read_bytes() == (release / "docs/notation.md").read_bytes()


def test_the_courses_own_source_is_refused(root, capsys):
    assert main(["update", str(root)]) == 1 and "with git" in capsys.readouterr().err
