"""What each lesson needs besides its notebook. Nothing here is public.

Lesson 04's code is in the folder ``lesson_04``, and is found without being listed:

- ``explorers.py``: each function whose name does not start with _ is in `sae_teach.explore`;
- ``exercises.py``: the judges, in EXERCISES, and any tables for `exercise_data`, in DATA;
- ``assignment.py``: the PROBLEM that `sae-teach assignment` sets;
- ``r_numbers.py``: the PAIRS of numbers on which the lesson and its R snippets must agree.
"""

from importlib import import_module
from pathlib import Path
from types import ModuleType


def modules(name: str) -> dict[str, ModuleType]:
    """The module of this name from each lesson that has one, by the lesson's number."""
    folders = sorted(path.parent.name for path in Path(__file__).parent.glob(f"lesson_*/{name}.py"))
    return {
        folder.removeprefix("lesson_"): import_module(f"{__name__}.{folder}.{name}")
        for folder in folders
    }
