"""Run with `pytest --editions`."""

import re

import ipywidgets
import pytest
from matplotlib.text import Text

from sae_teach import explore
from sae_teach._language import languages, speaking
from sae_teach.lessons.explorer import options_of
from tests.course.test_explorers import ends
from tests.project.test_translations import ENGLISH_WORDS, numbers


@pytest.mark.parametrize("language", languages()[1:])
@pytest.mark.parametrize("name", explore.ALL)
def test_an_explorer_takes_the_same_values_and_reads_out_the_same_numbers(name, language):
    english = explore.ALL[name]()
    start = {key: control.value for key, control in english.controls.items()}
    moves = [start | {key: value} for key, c in english.controls.items() for value in ends(c)]
    expected = [english._update(**move) for move in moves]
    with speaking(language):
        explorer, said = explore.ALL[name](), []
        for move, readout in zip(moves, expected, strict=True):
            explorer.set(**move)
            assert numbers(explorer.readout) == numbers(readout)
            said += [repr(explorer), *(t.get_text() for t in explorer._canvas.figure.findobj(Text))]
    for control in explorer.controls.values():
        assert len(control.description) <= 42, "the label would be clipped"
        is_menu = isinstance(control, ipywidgets.Dropdown)
        said += [control.description, *(options_of(control).values() if is_menu else [])]
    assert {text for text in said if re.search(ENGLISH_WORDS, text)} == set()
