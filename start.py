"""Set the course up, and open it or test it.

    python start.py [JupyterLab options]    open the first lesson
    python start.py --language es           open it in Spanish
    python start.py test [pytest options]   run the tests
    python start.py COMMAND ...             run a command of sae-teach, such as progress or site
    python start.py nbgrader ...            run nbgrader
    python start.py jupyter lab             open JupyterLab here, with nbgrader's pages

Everything is installed in the folder .venv, beside this file. Deleting that folder undoes it.
"""

import argparse
import hashlib
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent
FIRST_LESSON = "00_start_here.ipynb"
# A notebook's cells must stay together, so each core takes whole files.
IN_PARALLEL = [f"--numprocesses={min(os.cpu_count() or 1, 4)}", "--dist=loadfile"]
# Each command of sae-teach, and the extra that it needs.
COMMANDS = dict.fromkeys(["init", "update", "lab", "progress", "case", "score", "--version"], "")
COMMANDS.update(site="site", assignment="instructor", collect="instructor", rekey="instructor")
ON_ARM = (
    'Some packages have no build for Windows on ARM. Install Python with its "Windows installer '
    '(64-bit)", which also runs on this computer. Then delete .venv, and run this with that Python.'
)


def say(message: str) -> None:
    print(f"[sae-teach] {message}", flush=True)


def python_in(venv: Path) -> Path:
    return venv / "Scripts" / "python.exe" if os.name == "nt" else venv / "bin" / "python"


def succeeds(command: "list[str]", quiet: bool = False) -> bool:
    try:
        return subprocess.run(command, capture_output=quiet).returncode == 0
    except OSError:
        return False


def recipe(root: Path) -> str:
    """A digest of all that decides what is installed. An editable install knows its folder."""
    files = [(root / name).read_bytes() for name in ("constraints.txt", "pyproject.toml")]
    return hashlib.sha256(b"\0".join([*files, os.fsencode(root)])).hexdigest()


def make_environment(venv: Path) -> None:
    """Make the environment, unless a working one is there already."""
    python = str(python_in(venv))
    has_pip = [python, "-m", "pip", "--version"]
    if succeeds(has_pip, quiet=True):
        return
    if succeeds([python, "-m", "ensurepip"], quiet=True) and succeeds(has_pip, quiet=True):
        return
    ours = {"bin", "include", "lib", "lib64", "scripts", "pyvenv.cfg", ".gitignore"}
    if venv.exists():
        names = {path.name.lower() for path in venv.iterdir()}
        if "pyvenv.cfg" not in names and not names <= ours:
            sys.exit(f"{venv} holds files but is not a Python environment. Move it and run again.")
        say("The environment in .venv is incomplete, so it is being made again.")
        shutil.rmtree(venv)
    say("Making a Python environment in .venv")
    if not succeeds([sys.executable, "-m", "venv", str(venv)]):
        sys.exit(
            "Python could not make the environment. On Debian or Ubuntu, install the package "
            "python3-venv and run this again."
        )


def attempts(root: Path, scratch: Path) -> "list[tuple[str, list[str]]]":
    """The versions to try, in order. Not every computer has a wheel of each pinned version."""
    older = scratch / "no-newer.txt"
    pinned = (root / "constraints.txt").read_text(encoding="utf-8")
    older.write_text(re.sub(r"(?m)^([\w.-]+)==", r"\1<=", pinned), encoding="utf-8")
    # pip reads a space in a constraint's path as the end of it, so the paths are relative.
    return [
        ("the pinned versions", ["--constraint", "constraints.txt"]),
        ("older versions where need be", ["--constraint", os.path.relpath(older, root)]),
        ("the newest versions", []),
    ]


def install(root: Path, extra: str = "") -> Path:
    """Install the kit unless that is done, and return the environment's Python."""
    venv = root / ".venv"
    make_environment(venv)
    python = python_in(venv)
    done, started = venv / "sae-teach-installed", venv / "sae-teach-installing"
    stamp = done.read_text(encoding="utf-8").split() if done.exists() else []
    stamp = stamp if stamp[:1] == [recipe(root)] else [recipe(root)]
    if (extra or "course") in stamp and not started.exists():
        say("Already installed.")
        return python

    command = [str(python), "-m", "pip", "install", "--disable-pip-version-check"]
    if started.exists():
        # pip would take a half-written package for a whole one.
        say("The last installation did not finish, so it is being repaired.")
        command.append("--ignore-installed")
        stamp = stamp[:1]
    what = f"the course, with the extra {extra!r}" if extra else "the course"
    say(f"Installing {what}. The first time, this takes a few minutes and needs the internet.")
    started.touch()
    target = ["--only-binary", ":all:", "--editable", f".[{extra}]" if extra else "."]
    for number, (versions, options) in enumerate(attempts(root, venv)):
        if number:
            say(f"That did not work here. Trying {versions}. Nothing is compiled.")
        if subprocess.run([*command, *options, *target], cwd=root).returncode == 0:
            break
    else:
        advice = ON_ARM if sysconfig.get_platform() == "win-arm64" else "Run this again to resume."
        sys.exit(f"The installation failed; pip's reason is above. {advice}")
    done.write_text(" ".join([*stamp, "course", extra]), encoding="utf-8")
    started.unlink()
    return python


def lab_arguments(root: Path, options: "list[str]") -> "list[str]":
    """JupyterLab's own defaults, a token and the loopback address, are left alone."""
    editions = sorted(path.parent.name for path in ROOT.glob(f"notebooks/[!.]*/{FIRST_LESSON}"))
    parser = argparse.ArgumentParser("python start.py", add_help=False, allow_abbrev=False)
    parser.add_argument("--language", choices=["en", *editions], default="en")
    chosen, options = parser.parse_known_args(options)
    folder = "notebooks" if chosen.language == "en" else f"notebooks/{chosen.language}"
    ours = [f"--ServerApp.root_dir={root}"]
    ours.append(f"--LabApp.default_url=/lab/tree/{folder}/{FIRST_LESSON}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        ours.append("--allow-root")
    if os.name != "nt":  # a login shell would reset the PATH, and lose the environment
        shell = {"shell_command": [os.environ.get("SHELL") or "sh"]}
        ours.append(f"--ServerApp.terminado_settings={shell!r}")
    given = {option.partition("=")[0] for option in options}
    return ["-m", "jupyterlab", *(o for o in ours if o.partition("=")[0] not in given), *options]


def run(python: Path, arguments: "list[str]") -> int:
    """Hand over to the environment's Python, so that Ctrl+C reaches it alone."""
    os.environ["PATH"] = str(python.parent) + os.pathsep + os.environ.get("PATH", "")
    # The course's matrices are small, and on a busy machine extra threads only slow them down.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if os.name != "nt":
        os.execv(python, [str(python), *arguments])
    process = subprocess.Popen([str(python), *arguments])
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:
            continue


def main(options: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is what an old Python meets first
        sys.exit(f"The course needs Python 3.11 or newer. This is {sys.version.split()[0]}.")
    if options[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if options[:1] == ["test"]:
        python = install(ROOT, "test")
        say("Running the tests.")
        os.chdir(ROOT)
        return run(python, ["-m", "pytest", *IN_PARALLEL, *options[1:]])
    if options[:1] in (["nbgrader"], ["jupyter"]):
        return run(install(ROOT, "instructor"), ["-m", *options])
    if options and options[0] in COMMANDS:
        os.environ["SAE_TEACH_START"] = os.path.abspath(__file__)  # for its advice on commands
        return run(install(ROOT, COMMANDS[options[0]]), ["-m", "sae_teach", *options])
    arguments = lab_arguments(ROOT, options)
    python = install(ROOT)
    os.chdir(ROOT)
    say("Starting JupyterLab. To stop it, press Ctrl+C here, twice.")
    return run(python, arguments)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("\nStopped. Run the same command to carry on.")
