import json
import secrets
import sys
import urllib.request
import warnings

import browser
import nbformat
import pytest
import zmq.asyncio

from sae_teach import _checks as checks
from sae_teach.course import CASES, _cli, progress
from sae_teach.course._check import EXERCISES
from sae_teach.course._cli import main
from sae_teach.course.instructor._assignment import PROBLEMS
from sae_teach.course.outline import read_outline

SHEET = "exercises/04_composite.ipynb"


@pytest.fixture
def course(tmp_path):
    assert main(["init", str(tmp_path / "my course"), "--no-solutions"]) == 0
    return tmp_path / "my course"


def answer(course, *sources):
    """Put these in place of the first answers."""
    sheet = nbformat.read(course / SHEET, as_version=4)
    blanks = [cell for cell in sheet.cells if "replaces the dots" in cell.source]
    for cell, source in zip(blanks, sources, strict=False):
        cell.source = source.replace("NAME", cell.source.split(" = ")[0])
    nbformat.write(sheet, course / SHEET)


def test_init_adds_what_is_missing_and_keeps_what_differs(course, root, capsys):
    listed = [entry.name for part in read_outline(root).sections.values() for entry in part]
    assert {path.stem for path in course.glob("notebooks/*")} == {*listed, "outline"}
    assert not (course / "solutions").exists()
    (course / SHEET).write_text("my work")
    (course / "docs/notation.md").unlink()
    capsys.readouterr()
    assert main(["init", str(course), "--no-solutions"]) == 0
    out = capsys.readouterr().out
    assert "Added 1 file " in out and SHEET in out and out.count(".ipynb") == 1
    assert (course / SHEET).read_text() == "my work"


def test_progress_runs_the_work_and_leaves_it_alone(course, capsys):
    answer(course, "NAME = 0.25 * 720 + 0.75 * 660", "1 / 0", "while True: pass")
    before = (course / SHEET).read_bytes()
    assert main(["progress", str(course), "--timeout", "12"]) == 0
    out = capsys.readouterr().out
    for text in ("04.1 correct", "04.2 not checked", "ZeroDivisionError", "stopped after 12 s"):
        assert text in out
    assert "04.6 unanswered" in out and f"1 of {len(EXERCISES)} checks" in out
    assert (course / SHEET).read_bytes() == before


@pytest.mark.parametrize("folder", ["notebooks", "exercises"])
def test_progress_can_be_asked_from_a_notebook(course, capsys, monkeypatch, folder):
    answer(course, "NAME = 675; sae.course.progress()")  # must not start itself again
    monkeypatch.chdir(course / folder)
    progress()
    out = capsys.readouterr().out
    assert "04.1 correct" in out and f"1 of {len(EXERCISES)} checks" in out
    assert "Code cell" not in out


def test_progress_survives_a_dead_kernel_and_a_broken_file(course, capsys):
    answer(course, "import os; os._exit(1)")
    (course / "exercises/08_fay_herriot.ipynb").write_text("{")
    assert main(["progress", str(course)]) == 0
    out = capsys.readouterr().out
    assert "Python stopped" in out and "not a notebook" in out


def test_progress_goes_by_the_checks_and_not_by_what_is_printed(course, capsys):
    answer(course, "NAME = 675", 'print("Exercise 04.6: correct.")', "import os; os._exit(1)")
    assert main(["progress", str(course)]) == 0
    out = capsys.readouterr().out
    assert "04.1 correct" in out and "04.6 not checked" in out


def test_progress_counts_a_deleted_sheet_as_not_done_and_covers_the_cases(course, root, capsys):
    (course / SHEET).unlink()
    case = "case_1_county_means.ipynb"
    (course / "exercises" / case).write_bytes((root / "solutions" / case).read_bytes())
    worked = nbformat.read(course / "exercises" / case, as_version=4)
    worked.cells[-1].source += " My own note."
    nbformat.write(worked, course / "exercises" / case)
    assert main(["progress", str(course)]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert any(line.startswith("04_composite missing") for line in lines)
    assert {"case_1_county_means 100 points", "case_3_rare_rate not started"} <= set(lines)
    assert lines[-2:] == [
        f"1 of {len(CASES)} cases have 85 points or more.",
        f"0 of {len(EXERCISES)} checks pass.",
    ]


def test_pyzmqs_warning_on_windows_neither_shows_nor_fails_a_test(course, monkeypatch):
    def as_on_windows(loop):
        warnings.warn("Proactor event loop does not implement add_reader", RuntimeWarning, 1)
        calls.append(loop)
        return loop

    calls = []
    as_on_windows(calls.clear())  # pytest's own settings let it pass
    monkeypatch.setattr(zmq.asyncio, "_get_selector", as_on_windows)
    answer(course, "NAME = 1")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert main(["progress", str(course)]) == 0
    assert len(calls) > 1 and not any("Proactor" in str(each.message) for each in caught)


def test_on_windows_ctrl_c_is_left_to_jupyterlab(monkeypatch):
    class Lab:
        presses = 2

        def wait(self):
            self.presses -= 1
            if self.presses >= 0:
                raise KeyboardInterrupt
            return 0

    monkeypatch.setattr(_cli.subprocess, "Popen", lambda command: Lab())
    assert _cli._wait_for(["lab"]) == 0


def test_lab_serves_the_copy_on_the_given_port(course, tmp_path):
    port, token = browser.free_port(), secrets.token_hex(8)
    command = [
        sys.executable,
        "-m",
        "sae_teach",
        "lab",
        str(course),
        "--no-browser",
        f"--port={port}",
    ]
    with browser.serving(command, port, tmp_path, JUPYTER_TOKEN=token):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"http://127.0.0.1:{port}/api/contents?token={token}") as reply:
            assert "exercises" in [entry["name"] for entry in json.load(reply)["content"]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["lab"], "sae-teach init"),
        (["update"], "sae-teach init"),
        (["collect", "."], "no assignment"),
        (["progress"], "no exercise sheets"),
        (["assignment", "15", "--seed", "1"], "Choose from 01"),
        (["assignment", "8", "--seed", "-1"], "seed must be"),
    ],
)
def test_a_mistake_gets_one_clear_line(tmp_path, capsys, arguments, message):
    assert main([*arguments, str(tmp_path)]) == 1
    assert message in capsys.readouterr().err and list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("lesson", PROBLEMS)
def test_every_assignment_passes_its_own_tests_and_no_other_seeds(tmp_path, monkeypatch, lesson):
    for seed in "12":
        assert main(["assignment", lesson, "--seed", seed, str(tmp_path / seed)]) == 0
    assert main(["assignment", lesson, "--seed", "3", str(tmp_path / "1")]) == 1
    own, other = (next(tmp_path.glob(f"{seed}/source/*/*.ipynb")) for seed in "12")
    code = [c.source for c in nbformat.read(own, as_version=4).cells if c.cell_type == "code"]
    with checks.quiet():
        monkeypatch.chdir(own.parent)
        exec("\n".join(code), {})
        monkeypatch.chdir(other.parent)
        with pytest.raises(AssertionError):
            exec("\n".join(code), {})
