import json
import re
from itertools import product
from pathlib import Path

import ipywidgets
import pytest
from matplotlib.figure import Figure

from sae_teach import explore

# Each released explorer's controls, with the choices of its menus.
RELEASED = json.loads(Path(__file__).with_name("controls-0.2.0.json").read_text("utf-8"))


def ends(control):
    if isinstance(control, ipywidgets.Checkbox):
        return [False, True]
    if isinstance(control, ipywidgets.Dropdown):
        return list(control.options)
    if hasattr(control, "options"):
        return [control.options[0], control.options[-1]]
    return [control.min, control.max]


@pytest.mark.parametrize("name", explore.ALL)
def test_every_control_works_to_its_ends_and_changes_the_picture(name):
    explorer = explore.ALL[name]()
    start = {key: control.value for key, control in explorer.controls.items()}
    first = explorer.png
    for key, choices in RELEASED.get(name, {}).items():
        assert set(choices) <= set(getattr(explorer.controls[key], "options", []))
    for key, control in explorer.controls.items():
        assert 0 < len(control.description) <= 42, "the label would be clipped"
        pictures = set()
        for value in ends(control):
            explorer.set(**start | {key: value})
            pictures.add(explorer.png)
        assert len(pictures) == len(ends(control)), f"{key} has no visible effect"

    corners = [[ends(control)[0], ends(control)[-1]] for control in explorer.controls.values()]
    for corner in list(product(*corners))[:: 1 + 2 ** len(corners) // 20]:
        explorer.set(**dict(zip(start, corner, strict=True)))
        assert explorer.readout and not re.search(r"\b(nan|inf)\b", explorer.readout)
    explorer.set(**start)
    assert explorer.png == first, "an earlier position left a trace"


def toy(update):
    figure = Figure(figsize=(1, 1))
    slider = ipywidgets.IntSlider(0, min=0, max=9)
    return explore.Explorer(figure, {"x": slider}, update, [], "A toy.")


def test_an_explorer_with_a_range_slider_can_be_shown():
    controls = {"x": ipywidgets.FloatRangeSlider(value=(1, 2))}
    explorer = explore.Explorer(Figure(figsize=(1, 1)), controls, lambda x: "", [], "A toy.")
    assert "image/png" in explorer._repr_mimebundle_()[0]


@pytest.mark.parametrize("options", [[(1, 2, 3), (4, 5, 6)], [[1], [2]]])
def test_a_menus_options_may_be_tuples_or_lists(options):
    controls = {"x": ipywidgets.Dropdown(options=options)}
    explorer = explore.Explorer(Figure(figsize=(1, 1)), controls, lambda x: str(x), [], "A toy.")
    explorer.set(x=options[1])
    assert explorer.readout == str(options[1])


def test_a_failure_shows_in_the_widget_and_set_raises_it():
    explorer = toy(lambda x: f"<b>{1 / (x - 5)}")
    assert "&lt;b&gt;" in explorer.widget.children[-1].value
    explorer.controls["x"].value = 5
    assert "ZeroDivisionError" in explorer.readout
    with pytest.raises(ZeroDivisionError):
        explorer.set(x=5)
    explorer.controls["x"].value = 6
    assert explorer.readout == "<b>1.0"


def test_positions_that_arrive_during_a_drawing_are_skipped_but_for_the_last():
    drawn = []

    def update(x):
        drawn.append(x)
        if x == 1:
            for later in (2, 3, 4):
                explorer.controls["x"].value = later
        return str(x)

    explorer = toy(update)
    explorer.controls["x"].value = 1
    assert drawn == [0, 1, 4]


@pytest.mark.parametrize(("values", "message"), [({"x": 10}, "from 0 to 9"), ({"y": 1}, "'x'")])
def test_set_refuses_what_the_controls_cannot_show(values, message):
    with pytest.raises(ValueError, match=message):
        toy(lambda x: "").set(**values)


def test_the_stored_picture_shows_the_settings():
    explorer = toy(lambda x: "")  # whose own picture never changes
    live, first = explorer.png, explorer._repr_mimebundle_()[0]["image/png"]
    explorer.set(x=3)
    assert explorer.png == live and explorer._repr_mimebundle_()[0]["image/png"] != first
