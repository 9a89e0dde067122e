"""Choose the positions of an explorer's controls for which pictures are drawn."""

import math
import re
from collections.abc import Mapping
from typing import Any

MOST_FRAMES = 450
_WORDS = "zero one two three four five six seven eight nine ten eleven twelve".split()  # noqa: SIM905


def every_position(control: Any) -> list[Any]:
    if hasattr(control, "options"):
        return list(control.options)
    if not hasattr(control, "step"):
        return [False, True]
    count = round((control.max - control.min) / control.step)
    values = (round(control.min + i * control.step, 10) for i in range(count + 1))
    return sorted({*values, control.value})


def is_slider(control: Any) -> bool:
    return type(control).__name__.endswith("Slider")


def asked_for(control: Any, text: str) -> set[Any]:
    """The ends, the start, and any number in the text at which the slider can stand."""
    every = every_position(control)
    if not is_slider(control) or len(every) <= 5:
        return set(every)
    text = re.sub(r"(?<=\d),(?=\d{3})", "", text.replace("−", "-"))
    found = re.findall(r"(?<![\w.])(-?\d+(?:\.\d+)?)(%?)", text)
    numbers = {float(number) for number, sign in found if not sign or "%" in control.description}
    numbers |= {i for i, word in enumerate(_WORDS) if re.search(rf"\b{word}\b", text)}
    if "double" in text and isinstance(control.value, int | float):
        numbers.add(2 * control.value)
    return {every[0], every[-1], control.value, *(each for each in every if each in numbers)}


def positions(
    controls: Mapping[str, Any], text: str, most: int = MOST_FRAMES
) -> dict[str, list[Any]]:
    """All that the text asks for. Then the widest gaps are halved, while the frames allow."""
    every = {name: every_position(control) for name, control in controls.items()}
    kept = {
        name: sorted(map(every[name].index, asked_for(control, text)))
        for name, control in controls.items()
    }
    while True:
        frames = math.prod(map(len, kept.values()))
        gaps = [
            ((b - a) / len(every[name]), name, (a + b) // 2)
            for name, places in kept.items()
            for a, b in zip(places, places[1:], strict=False)
            if b - a > 1 and frames + frames // len(places) <= most
        ]
        if not gaps:
            return {name: [every[name][i] for i in places] for name, places in kept.items()}
        _, name, place = max(gaps)
        kept[name] = sorted([*kept[name], place])
