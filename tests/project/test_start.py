"""start.py, with pip and venv replaced by a recorder. CI runs the real thing."""

import os
from types import SimpleNamespace

import pytest

import start


@pytest.fixture
def pip(tmp_path, monkeypatch):
    for name in ("constraints.txt", "pyproject.toml"):
        (tmp_path / name).write_text("first")
    state = SimpleNamespace(installs=[], failure=None, refusals=0)

    def run(command, **_):
        if command[1:3] == ["-m", "venv"]:
            (tmp_path / ".venv").mkdir()
            (tmp_path / ".venv/pyvenv.cfg").touch()
        if "install" in command:
            state.installs.append(command)
            if state.failure:
                raise state.failure
            if len(state.installs) <= state.refusals:
                return SimpleNamespace(returncode=1)
        return SimpleNamespace(returncode=int(not (tmp_path / ".venv/pyvenv.cfg").exists()))

    monkeypatch.setattr(start.subprocess, "run", run)
    return state


def test_it_installs_once_and_again_only_for_new_needs(tmp_path, pip):
    for extra in ("", "", "test", "test", ""):
        start.install(tmp_path, extra)
    assert [command[-1] for command in pip.installs] == [".", ".[test]"]
    assert "constraints.txt" in pip.installs[0]
    (tmp_path / "constraints.txt").write_text("second")
    start.install(tmp_path)
    assert len(pip.installs) == 3


def test_an_interrupted_install_is_repaired(tmp_path, pip):
    start.install(tmp_path)
    pip.failure = KeyboardInterrupt
    with pytest.raises(KeyboardInterrupt):
        start.install(tmp_path, "test")
    pip.failure = None
    start.install(tmp_path)
    start.install(tmp_path)
    assert ["--ignore-installed" in command for command in pip.installs] == [False, False, True]


def test_without_wheels_it_tries_older_versions_then_any_and_never_compiles(tmp_path, pip):
    (tmp_path / "constraints.txt").write_text("pyproj==3.8.0 ; python_full_version == '3.12.*'\n")
    pip.refusals = 2
    start.install(tmp_path)
    pinned, older, newest = pip.installs
    assert all("--only-binary :all:" in " ".join(command) for command in pip.installs)
    loosened = (tmp_path / older[older.index("--constraint") + 1]).read_text()
    assert loosened == "pyproj<=3.8.0 ; python_full_version == '3.12.*'\n"
    assert "constraints.txt" in pinned and "--constraint" not in newest


def test_windows_on_arm_is_sent_to_the_python_that_has_wheels(tmp_path, pip, monkeypatch):
    pip.refusals = 3
    monkeypatch.setattr(start.sysconfig, "get_platform", lambda: "win-arm64")
    with pytest.raises(SystemExit, match="Windows on ARM.*64-bit"):
        start.install(tmp_path)


def test_a_half_made_environment_is_replaced_but_a_strangers_folder_is_not(tmp_path, pip):
    (tmp_path / ".venv/lib").mkdir(parents=True)
    (tmp_path / ".venv/thesis.txt").write_text("mine")
    with pytest.raises(SystemExit, match="not a Python environment"):
        start.install(tmp_path)
    (tmp_path / ".venv/thesis.txt").unlink()
    start.install(tmp_path)
    assert len(pip.installs) == 1


@pytest.mark.parametrize("user", [0, 1000])
def test_options_pass_through_and_security_defaults_stay(root, monkeypatch, user):
    monkeypatch.setattr(os, "geteuid", lambda: user, raising=False)
    arguments = start.lab_arguments(root, ["--no-browser", "--port=8890"])
    assert arguments[-2:] == ["--no-browser", "--port=8890"]
    assert ("--allow-root" in arguments) == (user == 0)
    assert not any("token" in each or each.startswith("--ip") for each in arguments)
    assert (root / "notebooks" / start.FIRST_LESSON).exists()


def test_the_language_chooses_the_first_lesson_and_is_not_passed_on(root, capsys):
    arguments = start.lab_arguments(root, ["--language", "es", "--no-browser"])
    assert "--LabApp.default_url=/lab/tree/notebooks/es/00_start_here.ipynb" in arguments
    assert arguments[-1] == "--no-browser" and "--language" not in arguments
    with pytest.raises(SystemExit):
        start.lab_arguments(root, ["--language=xx"])
    assert "xx" in capsys.readouterr().err


def test_every_command_is_passed_on_from_the_users_own_folder(monkeypatch, tmp_path):
    from sae_teach.course._advice import command
    from sae_teach.course._cli import _parser

    (commands,) = (action.choices for action in _parser()._actions if action.choices)
    assert set(start.COMMANDS) == {*commands, "--version"}
    calls = []
    monkeypatch.setenv("SAE_TEACH_START", "")
    monkeypatch.setattr(start, "install", lambda root, extra="": extra)
    monkeypatch.setattr(start, "run", lambda *given: calls.append((*given, os.getcwd())))
    monkeypatch.chdir(tmp_path)
    start.main(["site", "out"])
    start.main(["nbgrader", "export"])
    start.main(["jupyter", "lab"])
    assert calls == [
        ("site", ["-m", "sae_teach", "site", "out"], str(tmp_path)),
        ("instructor", ["-m", "nbgrader", "export"], str(tmp_path)),
        ("instructor", ["-m", "jupyter", "lab"], str(tmp_path)),
    ]
    assert command("sae-teach", start.ROOT) == "python start.py"
    assert command("nbgrader", start.ROOT / "class") == f"python ..{os.sep}start.py nbgrader"
