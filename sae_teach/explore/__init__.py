"""Figures with sliders. Each function builds an `Explorer`; the last line of a cell shows it.

`ALL` has them by name. Their code is with their lessons, in ``sae_teach/lessons``.
"""

import inspect as _inspect
from collections.abc import Callable as _Callable

from sae_teach import lessons as _lessons
from sae_teach._checks import suggestion as _suggestion
from sae_teach.lessons.explorer import Explorer

ALL: dict[str, _Callable[[], Explorer]] = {
    name: function
    for module in _lessons.modules("explorers").values()
    for name, function in _inspect.getmembers(module, _inspect.isfunction)
    if function.__module__ == module.__name__ and not name.startswith("_")
}
globals().update(ALL)

__all__ = ["ALL", "Explorer", *sorted(ALL)]


def __getattr__(name: str) -> _Callable[[], Explorer]:
    """Reached only for a name that is not here. It also tells type checkers what the others are."""
    raise AttributeError(f"There is no explorer {name!r}.{_suggestion(name, ALL)}")
