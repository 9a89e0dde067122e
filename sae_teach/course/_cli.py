"""The sae-teach command."""

import argparse
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from sae_teach._language import ENGLISH, current_language, languages, speaking, tr, tr_count
from sae_teach.course import _advice
from sae_teach.course._copies import EARLIER, copy_course, update_course
from sae_teach.course._learner_progress import report_progress
from sae_teach.course.cases.job import CASES
from sae_teach.course.editions import in_edition, missing_edition
from sae_teach.course.instructor import commands as instructor

_FIRST_LESSON = "notebooks/00_start_here.ipynb"


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    options, rest = parser.parse_known_args(arguments)
    if options.command == "score" and not options.returned and rest and rest[0][:1] != "-":
        options.returned = Path(rest.pop(0))  # argparse misses it after an option
    if rest and options.command != "lab":
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    with speaking(options.language):
        return _run(options, rest)


def _run(options: argparse.Namespace, rest: list[str]) -> int:
    folder = options.folder.expanduser()
    try:
        if options.command == "init":
            _init(folder, not options.no_solutions)
        elif options.command == "progress":
            report_progress(folder, options.timeout)
        elif options.command == "update":
            _update(folder)
        elif options.command == "site":
            course = options.course and options.course.expanduser()
            _site(folder, course, options.solutions, options.repository)
        elif options.command == "assignment":
            instructor.assignment(options.lesson, options.seed, folder)
        elif options.command == "collect":
            returned = options.returned.expanduser()
            instructor.collect(folder, returned, options.replace, options.roster, options.column)
        elif options.command == "rekey":
            instructor.rekey(folder)
        elif options.command == "case":
            instructor.case(
                options.case, options.roster.expanduser(), options.column, options.seed, folder
            )
        elif options.command == "score":
            instructor.score(
                folder, options.returned and options.returned.expanduser(), options.deadline
            )
        else:
            return _lab(folder, rest)
    except (ValueError, OSError) as error:
        print(f"sae-teach: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("\n" + tr("Stopped. Run the same command to carry on."), file=sys.stderr)
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("sae-teach", description="A course in small area estimation.")
    parser.add_argument("--version", action="version", version=version("sae-teach"))
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, text: str) -> argparse.ArgumentParser:
        made = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        made.add_argument("--language", choices=languages(), default=ENGLISH, help="es is Spanish")
        return made

    init = command("init", "Copy the course into DIR. No file there is ever replaced.")
    init.add_argument("--no-solutions", action="store_true", help="leave the worked answers out")
    update = command(
        "update", "Renew the files in DIR that you have not changed, and add new ones."
    )
    lab = command("lab", "Open the course in JupyterLab, which gets any further options.")
    progress = command("progress", "Run your exercise sheets, and cases, and show how far you are.")
    progress.add_argument("--timeout", type=int, default=60, help="seconds for a cell (60)")
    site = command("site", "Build a website with working sliders, and slides, in OUT.")
    site.add_argument("folder", metavar="OUT", type=Path)
    site.add_argument("--course", metavar="DIR", type=Path, help="your own edited copy")
    site.add_argument("--solutions", action="store_true", help="publish the worked answers too")
    site.add_argument("--repository", metavar="URL", help="its public address, for Binder links")
    assignment = command("assignment", "Write an nbgrader source assignment on a fresh sample.")
    assignment.add_argument("lesson", help="the number of a lesson that has exercises, such as 08")
    assignment.add_argument("--seed", type=int, required=True, help="keep it from the students")
    collect = command("collect", "Put returned notebooks where nbgrader wants them.")
    collect.add_argument("--replace", action="store_true", help="let them displace earlier ones")
    collect.add_argument("--roster", type=Path, help="accept only these students; list the missing")
    collect.add_argument("--column", help="the roster's column that has the students")
    keys = command("rekey", "Update the hidden answers of assignments from an earlier release.")
    case = command("case", "Write a case for a class: other data for each student, and a key.")
    case.add_argument("case", metavar="NAME", choices=CASES, help=", ".join(CASES))
    case.add_argument("--roster", type=Path, required=True, help="a table, or a .txt of names")
    case.add_argument("--column", help="the roster's column that has the students")
    case.add_argument("--seed", help="any secret text; by default one is made, and kept in DIR")
    score = command("score", "Score a class's returned tables. No student's code is run.")
    score.add_argument("--deadline", help='files changed after it are late: "2027-03-01 17:00"')
    for each in (init, update, assignment, collect, keys, case, score):
        each.add_argument("folder", metavar="DIR", type=Path)
    collect.add_argument("returned", metavar="RETURNED", type=Path, help="a folder or a zip")
    score.add_argument(
        "returned", metavar="RETURNED", type=Path, nargs="?", help="by default DIR/returned"
    )
    for each in (lab, progress):
        each.add_argument("folder", metavar="DIR", type=Path, nargs="?", default=Path())
    return parser


def _init(folder: Path, solutions: bool) -> None:
    added, differing = copy_course(folder, solutions)
    program = _advice.command("sae-teach")
    flag = "" if current_language() == ENGLISH else f" --language {current_language()}"
    print(
        tr_count(
            "Added {count} file to {folder}.",
            "Added {count} files to {folder}.",
            len(added),
            folder=folder,
        )
    )
    if differing:
        print(tr("These differ from the course's, and are kept:"))
        print("\n".join(f"  {name}" for name in differing))
        command = f'{program} update "{folder}"{flag}'
        print(tr("To renew those that you have not changed: {command}", command=command))
    print(tr("To start: {command}", command=f'{program} lab "{folder}"{flag}'))


def _update(folder: Path) -> None:
    done = update_course(folder)
    print(
        tr(
            "Renewed {renewed} files, and added {added}.",
            renewed=len(done.renewed),
            added=len(done.added),
        )
    )
    if done.renewed:
        print(
            tr("The earlier copies are in {folder}, which you may delete.", folder=folder / EARLIER)
        )
    for name, offer in done.offered.items():
        print(
            tr("{name} has your work, and is kept. The new version is {new}", name=name, new=offer)
        )
    for name in done.failed:
        print(tr("{name} could not be read or written. Close it, and run this again.", name=name))
    if done.failed:
        raise ValueError(tr("The update is not complete."))


def _site(out: Path, course: Path | None, solutions: bool, repository: str | None) -> None:
    needed = ["sphinx", "myst_nb", "furo", "sphinx_revealjs", "latex2mathml", "ziamath"]
    if not all(map(find_spec, needed)):
        raise ValueError(
            'This needs the extra "site". In the repository, use: python start.py site OUT'
        )
    from sae_teach.course.site.build import build_site

    for warning in build_site(out, course, solutions, repository):
        print(warning, file=sys.stderr)
    front = out / ("" if current_language() == ENGLISH else current_language()) / "index.html"
    print(tr("Wrote the site. Open {page}", page=front))


def _lab(folder: Path, options: list[str]) -> int:
    if not (folder / "notebooks").is_dir():
        raise ValueError(
            f"The course is not in {folder.resolve()}. Make a copy with: sae-teach init DIR. "
            "Write JupyterLab's options with an equals sign, as in --port=8890."
        )
    ours = [f"--ServerApp.root_dir={folder.resolve()}"]
    first = in_edition(_FIRST_LESSON, current_language())
    if (folder / first).exists():
        ours.append(f"--LabApp.default_url=/lab/tree/{first}")
    elif first != _FIRST_LESSON:
        raise missing_edition(folder)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        ours.append("--allow-root")
    given = {option.partition("=")[0] for option in options}
    command = [sys.executable, "-m", "jupyterlab", *options]
    command += [option for option in ours if option.partition("=")[0] not in given]
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the course's matrices are small
    if os.name != "nt":
        os.execv(sys.executable, command)
    return _wait_for(command)


def _wait_for(command: list[str]) -> int:
    """Ctrl+C reaches JupyterLab too, and it shuts its kernels down by itself."""
    process = subprocess.Popen(command)
    while True:
        with suppress(KeyboardInterrupt):
            return process.wait()
