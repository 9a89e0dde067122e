"""The points and the panel of a normal Q-Q plot."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.special import ndtri

from sae_teach._language import tr
from sae_teach._types import FloatArray
from sae_teach.plots.style import (
    GUIDE,
    label_axes,
)


def draw_qq(
    panel: Axes, values: pd.Series, look: dict[str, Any], title: str, labelled: bool
) -> None:
    panel.plot(*qq_points(values.to_numpy()), **look)
    panel.axline((0, 0), slope=1, **GUIDE)
    ylabel = tr("Sorted values (standard deviations)") if labelled else ""
    label_axes(panel, tr("Expected if normal"), ylabel, title)


def qq_points(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    expected = ndtri((np.arange(len(values)) + 0.5) / len(values))
    return expected, np.sort(values - values.mean()) / (values.std(ddof=1) or 1)
