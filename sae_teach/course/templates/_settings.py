"""A template's cell of settings."""

import copy
from collections.abc import Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from sae_teach import _checks as checks
from sae_teach._language import tr

REQUIRED = object()


def listed(*settings: Any) -> list[Any]:
    """The columns that these settings name. Each is a name, a list of names, or None."""
    lists = [each if isinstance(each, list | tuple) else [each] for each in settings]
    return list(dict.fromkeys(name for each in lists for name in each if name is not None))


def read_settings(given: Mapping[str, Any], defaults: Mapping[str, Any]) -> SimpleNamespace:
    """A copy of the settings. One whose default is a list, a dict or a bool must be one too."""
    if not isinstance(given, Mapping):
        raise ValueError("Give the settings as a dictionary. In a notebook, that is globals().")
    values = {name: given.get(name, default) for name, default in defaults.items()}
    if absent := [name for name in values if defaults[name] is REQUIRED and _blank(values[name])]:
        raise ValueError(
            tr("Set {settings}, and run the cell of settings.", settings=checks.listing(absent))
        )
    for name, value in values.items():
        if isinstance(defaults[name], list):
            if not (
                isinstance(value, list | tuple)
                or name in ("COMPLETE", "MAY_VARY", "NOT_AREAS", "REAL_VALUES")
            ):
                example = "" if value is None else repr(value)
                raise ValueError(
                    tr("{name} must be a list, such as [{example}].", name=name, example=example)
                )
            values[name] = list(value) if isinstance(value, list | tuple) else listed(value)
        elif isinstance(defaults[name], dict) and not isinstance(value, Mapping):
            raise ValueError(tr("{name} must be a dictionary. For none, write {{}}.", name=name))
        elif isinstance(defaults[name], bool) and value not in (True, False):
            raise ValueError(tr("{name} must be True or False, with no quotes.", name=name))
    return SimpleNamespace(**copy.deepcopy(values))


def _blank(value: Any) -> bool:
    return value is REQUIRED or value is None or (isinstance(value, str | list) and not value)


def shown(value: Any) -> str:
    """A setting for the report, which does not give away the names of the user's folders."""
    if isinstance(value, Path):
        return value.name
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key!r}: {shown(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(shown, value))}]"
    return tr("a function") if callable(value) else repr(value)
