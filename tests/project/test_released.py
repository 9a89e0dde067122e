"""A program written against a release keeps working.

Each file in released/ lists one release's public names. `python tests/project/test_released.py`
prints that list for the installed version.
"""

import dataclasses
import inspect
import json
from importlib import import_module
from pathlib import Path

import pytest

PACKAGES = ["", ".course", ".data", ".design", ".evaluate", ".explore", ".files", ".models"]
PACKAGES += [".plots", ".report", ".shrinkage", ".models.area", ".models.unit"]
RELEASES = sorted((Path(__file__).parent / "released").glob("*.json"))


def arguments(function):
    """The signature's parts, without annotations: "sample", "*", "weight='weight'"."""
    signature = inspect.signature(function)
    parts, starred = [], False
    for each in signature.parameters.values():
        starred |= each.kind is each.VAR_POSITIONAL
        if each.kind is each.KEYWORD_ONLY and not starred:
            parts.append("*")
            starred = True
        parts.append(str(each.replace(annotation=each.empty)))
    return parts


def surface():
    """Every public name, with its arguments if it can be called."""
    found = {}
    for package in PACKAGES:
        module = import_module(f"sae_teach{package}")
        for name in module.__all__:
            path, thing = f"{module.__name__}.{name}", getattr(module, name)
            is_warning = inspect.isclass(thing) and issubclass(thing, Warning)
            found[path] = arguments(thing) if callable(thing) and not is_warning else None
            if inspect.isclass(thing) and not is_warning:
                fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
                for member in sorted({*dir(thing), *(f.name for f in fields)} - set(dir(tuple))):
                    if not member.startswith("_"):
                        value = getattr(thing, member, None)
                        is_method = inspect.isfunction(value)
                        found[f"{path}.{member}"] = arguments(value) if is_method else None
    return found


def still_accepts(old, new):
    """Positions and defaults stay, and whatever is new is optional."""

    def positional(parts):
        return next((parts[:i] for i, part in enumerate(parts) if part[0] == "*"), parts)

    added = [part for part in new if part not in old]
    return (
        positional(new)[: len(positional(old))] == positional(old)
        and set(old) - {"*"} <= set(new)
        and all("=" in part or part[0] == "*" for part in added)
    )


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_released_names_and_arguments_are_kept(release):
    released, now = json.loads(release.read_text(encoding="utf-8")), surface()
    assert [name for name in released if name not in now] == []
    called = {name: old for name, old in released.items() if old is not None}
    assert {n: now[n] for n, old in called.items() if not still_accepts(old, now[n])} == {}


@pytest.mark.parametrize(
    ("new", "kept"),
    [
        ("a b=1 * c=2", True),
        ("a b=1 d=0 * e=0 c=2", True),
        ("b=1 a * c=2", False),
        ("a * b=1 c=2", False),
        ("a b=1 * c=3", False),
        ("a b=1 * c=2 d", False),
        ("a b=1", False),
    ],
)
def test_the_comparison_can_fail(new, kept):
    assert still_accepts(["a", "b=1", "*", "c=2"], new.split()) == kept


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(parts)}" for name, parts in surface().items()]
    print("{\n" + ",\n".join(lines) + "\n}")
