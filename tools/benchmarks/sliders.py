"""From a slider's new value to the finished picture."""

from typing import Any

import numpy as np

from benchmarks import header, row, seconds
from sae_teach import explore

MOVES = 60


def positions(control: Any) -> list[Any]:
    if hasattr(control, "options"):
        return list(control.options)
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


def run() -> None:
    header("Explorer", "Median (ms)", "95th percentile (ms)")
    for name, build in explore.ALL.items():
        median, high = np.percentile(redraws(build()), [50, 95])
        row(f"`{name}`", f"{median:.0f}", f"{high:.0f}")
