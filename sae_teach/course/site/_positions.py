"""Choose the positions of an explorer's controls for which pictures are drawn."""

import math
from collections.abc import Collection, Mapping
from typing import Any

from sae_teach import _checks as checks
from sae_teach.lessons.explorer import options_of

MOST_FRAMES = 450


def every_position(control: Any) -> list[Any]:
    if hasattr(control, "options"):
        return list(options_of(control))
    if not hasattr(control, "step"):
        return [False, True]
    count = round((control.max - control.min) / control.step)
    values = (round(control.min + i * control.step, 10) for i in range(count + 1))
    return sorted({*values, control.value})


def is_slider(control: Any) -> bool:
    return type(control).__name__.endswith("Slider")


def _must_keep(control: Any, stops: Collection[Any]) -> set[Any]:
    """All of a menu or a short slider. Of a long one, the ends, the start and the stops."""
    every = every_position(control)
    if not is_slider(control) or len(every) <= 5:
        return set(every)
    return {every[0], every[-1], control.value, *stops}


def positions(
    controls: Mapping[str, Any], stops: Mapping[str, Collection[Any]], most: int = MOST_FRAMES
) -> dict[str, list[Any]]:
    """Keep the stops. Then the widest gaps are halved, while the frames allow."""
    every = {name: every_position(control) for name, control in controls.items()}
    for name, values in stops.items():
        checks.one_of('A name under "stops"', name, list(controls))
        if absent := [value for value in values if value not in every[name]]:
            raise ValueError(
                f'"stops" has {absent[0]!r} for {name}, whose positions are '
                f"{checks.listing(every[name], 12)}."
            )
    kept = {
        name: sorted(map(every[name].index, _must_keep(control, stops.get(name, ()))))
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
