"""From a slider's new value to the finished picture."""

import io
from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from benchmarks import header, row, seconds
from sae_teach import explore
from sae_teach._language import languages, speaking
from sae_teach.lessons.explorer import options_of

MOVES = 60


def positions(control: Any) -> list[Any]:
    if hasattr(control, "options"):
        return list(options_of(control))
    if not hasattr(control, "min"):
        return [False, True]
    return np.arange(control.min, control.max, control.step).tolist() + [control.max]


def redraws(explorer: explore.Explorer, moves: int = MOVES) -> list[float]:
    """Milliseconds for each of a seeded walk over all the controls."""
    rng = np.random.default_rng(1)
    options = {name: positions(control) for name, control in explorer.controls.items()}
    return [
        1000 * seconds(explorer.set, **{n: o[rng.integers(len(o))] for n, o in options.items()})
        for _ in range(moves)
    ]


def plain_redraw() -> None:
    """What `interact` does at each move: build two panels, and save them as Jupyter would."""
    rng, figure = np.random.default_rng(1), Figure(figsize=(8.4, 3.7), layout="constrained")
    left, right = figure.subplots(1, 2)
    for name in ("direct", "composite", "truth"):
        left.plot(rng.normal(size=57), "o", label=name)
        right.plot(np.linspace(0, 1, 101), rng.normal(size=101).cumsum(), label=name)
    for panel in (left, right):
        panel.set(xlabel="County", ylabel="Score", title="A panel")
        panel.legend()
    figure.savefig(io.BytesIO(), format="png", dpi=100, bbox_inches="tight")


def run() -> None:
    plain = 1000 * np.median([seconds(plain_redraw) for _ in range(15)])
    print(f"A plain redraw takes {plain:.0f} ms.\n")
    header("Explorer", "Language", "Median (ms)", "95th percentile (ms)", "Times faster")
    for (name, build), language in product(explore.ALL.items(), languages()):
        with speaking(language):
            median, high = np.percentile(redraws(build()), [50, 95])
        row(f"`{name}`", language, f"{median:.0f}", f"{high:.0f}", f"{plain / high:.1f}")
