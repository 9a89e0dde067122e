"""Imports point one way, and what is private to a folder stays there."""

import ast
from importlib.util import resolve_name
from pathlib import PurePosixPath

import pytest

# A folder may import from those on a lower level only. The files beside them are below all.
LEVELS = {"design": 0, "shrinkage": 1, "models": 1, "files": 1, "evaluate": 2, "data": 2}
LEVELS |= {"plots": 3, "report": 4, "lessons": 5, "explore": 6, "course": 7}
# `import sae_teach` loads every folder up to the report, so it ranks with that.
WHOLE_PACKAGE = LEVELS["report"]


def imported(path, source):
    """The full name of everything that a file imports from the package, as a list of parts."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [each.name for each in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), ".".join(path.parts[:-1]))
            names += [f"{module}.{each.name}" for each in node.names]
    return [name.split(".") for name in names if name.split(".")[0] == "sae_teach"]


def level(parts):
    if len(parts) > 1 and parts[1].startswith("_"):
        return -1
    return LEVELS.get(parts[1], WHOLE_PACKAGE) if len(parts) > 1 else WHOLE_PACKAGE


def points_the_wrong_way(path, parts):
    if len(path.parts) == 2:
        return path.stem not in ("__init__", "__main__") and level(parts) > -1
    return parts[1:2] != [path.parts[1]] and level(parts) >= LEVELS[path.parts[1]]


def is_another_folders_own(path, parts):
    """Only the folder that holds a private name, and those below it, may use it."""
    folder = list(path.parts[:-1])
    gathers = path.stem in ("__init__", "__main__")  # the public names, from the folders below
    return any(
        part.startswith("_")
        and folder[:i] != parts[:i]
        and not (gathers and parts[: len(folder)] == folder)
        for i, part in enumerate(parts)
    )


@pytest.mark.parametrize("is_fault", [points_the_wrong_way, is_another_folders_own])
def test_every_import_in_the_package(root, is_fault):
    faults = [
        f"{file}: {'.'.join(parts)}"
        for file in (root / "sae_teach").rglob("*.py")
        for parts in imported(file.relative_to(root), file.read_text(encoding="utf-8"))
        if is_fault(file.relative_to(root), parts)
    ]
    assert faults == []


@pytest.mark.parametrize(
    ("file", "source", "wrong_way", "private"),
    [
        ("design/_a.py", "import sae_teach", True, False),
        ("design/_a.py", "import sae_teach as sae", True, False),
        ("design/_a.py", "import sae_teach.plots", True, False),
        ("design/_a.py", "from sae_teach import plots", True, False),
        ("design/_a.py", "from sae_teach import fay_herriot", True, False),
        ("design/_a.py", "from ..models import fay_herriot", True, False),
        ("_a.py", "from sae_teach.design import direct", True, False),
        ("design/_a.py", "from sae_teach import _checks", False, False),
        ("design/_a.py", "from . import _direct", False, False),
        ("course/_a.py", "import sae_teach as sae", False, False),
        ("models/area/_a.py", "from sae_teach.models._formula import rows", False, False),
        ("models/_a.py", "from sae_teach.design._direct import direct", False, True),
        ("models/_a.py", "from sae_teach.design.links import _links", False, True),
        ("models/_a.py", "from sae_teach.models.area import _back", False, True),
    ],
)
def test_the_two_rules_can_fail(file, source, wrong_way, private):
    path = PurePosixPath("sae_teach", file)
    (parts,) = imported(path, source)
    assert points_the_wrong_way(path, parts) == wrong_way
    assert is_another_folders_own(path, parts) == private
