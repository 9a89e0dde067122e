"""Install the course from a folder of wheels with no index, and from a git URL, and run a lesson.

python tools/check_install.py
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LESSONS = {"wheel": "15_your_own_data", "git": "es/08_fay_herriot"}


def run(*command: object, folder: Path) -> str:
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    done = subprocess.run(
        list(map(str, command)), cwd=folder, env=environment, capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(f"This failed: {command}\n{done.stdout}{done.stderr}")
    return done.stdout


def sources(scratch: Path) -> dict[str, list[str]]:
    """pip's arguments for each, both of the files as they are now, committed or not."""
    copy = scratch / "repository"
    shutil.copytree(
        ROOT, copy, ignore=shutil.ignore_patterns(".git", ".venv", ".*_cache", "my_files")
    )
    who = ["-c", "user.name=check", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], [*who, "commit", "--no-verify", "-m", "Copy"]):
        run("git", *step, folder=copy)
    gather = ["wheel", "-c", "constraints.txt", "--only-binary", ":all:", "-w", "../wheels", "."]
    run(sys.executable, "-m", "pip", *gather, folder=copy)
    return {
        # --isolated ignores any index or folder that pip's own settings name.
        "wheel": ["--isolated", "--no-index", "--find-links", "wheels", "sae-teach"],
        "git": ["--constraint", "repository/constraints.txt", f"git+{copy.as_uri()}"],
    }


def check(kind: str, source: list[str], scratch: Path) -> None:
    run(sys.executable, "-m", "venv", kind, folder=scratch)
    programs = scratch / kind / ("Scripts" if os.name == "nt" else "bin")
    run(programs / "pip", "install", "--no-compile", *source, folder=scratch)
    course = scratch / f"course from {kind}"
    run(programs / "sae-teach", "init", course, "--language", "es", folder=scratch)
    for name in (f"{f}{es}" for f in ("notebooks", "exercises", "solutions") for es in ("", "/es")):
        ours, theirs = ({p.name for p in (r / name).glob("*.ipynb")} for r in (ROOT, course))
        if ours != theirs:
            sys.exit(f"The {kind} install lacks {ours - theirs} in {name}.")
    run(programs / "sae-teach", "update", course, folder=scratch)
    lesson = course / f"notebooks/{LESSONS[kind]}.ipynb"
    run(programs / "jupyter-execute", lesson, folder=scratch)
    report = run(programs / "sae-teach", "progress", folder=course).splitlines()[-1]
    print(f"Installed from {kind}, and ran {lesson.name}. {report}", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        for kind, source in sources(Path(name)).items():
            check(kind, source, Path(name))


if __name__ == "__main__":
    main()
