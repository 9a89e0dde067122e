"""Controls with room for their labels."""

from collections.abc import Iterable
from typing import Any

import ipywidgets as widgets

from sae_teach._language import ENGLISH, current_language, tr


def _look(label: str) -> dict[str, Any]:
    return {
        "description": label,
        "style": {"description_width": "270px"},
        "layout": {"width": "640px", "max_width": "98%"},
    }


def slider(label: str, value: float, low: float, high: float, step: float) -> widgets.FloatSlider:
    decimals = len(f"{step:f}".rstrip("0").partition(".")[2])
    return widgets.FloatSlider(
        value, min=low, max=high, step=step, readout_format=f".{decimals}f", **_look(label)
    )


def counter(label: str, value: int, low: int, high: int) -> widgets.IntSlider:
    return widgets.IntSlider(value, min=low, max=high, **_look(label))


def steps(label: str, value: Any, options: Iterable[Any]) -> widgets.SelectionSlider:
    """A slider over unevenly spaced values."""
    return widgets.SelectionSlider(options=list(options), value=value, **_look(label))


def menu(label: str, options: Iterable[str], start: int = 0) -> widgets.Dropdown:
    """The options are shown translated. Their values stay English, since programs set them."""
    choices = list(options)
    shown = choices if current_language() == ENGLISH else [(tr(each), each) for each in choices]
    return widgets.Dropdown(options=shown, value=choices[start], **_look(label))


def switch(label: str, value: bool) -> widgets.Checkbox:
    return widgets.Checkbox(value, description=label, indent=False, layout={"width": "170px"})
