"""A sketch of three sampling designs."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from sae_teach._language import tr
from sae_teach.plots.style import DIRECT, canvas, finish, legend_below


def designs() -> Figure:
    """Eighteen of 81 units in nine groups, drawn at random, by strata and by clusters."""
    rng = np.random.default_rng(2000)
    row, column = np.divmod(np.arange(81), 9)
    group = 3 * (row // 3) + column // 3
    x, y = column + 0.6 * (column // 3), row + 0.6 * (row // 3)
    by_group = np.argsort(group, kind="stable").reshape(9, 9)
    samples = {
        tr("Simple random\nany 18 units"): rng.permutation(81)[:18],
        tr("Stratified\nsome units of every group"): rng.permuted(by_group, axis=1)[:, :2].ravel(),
        tr("Cluster\nevery unit of some groups"): by_group[rng.permutation(9)[:2]].ravel(),
    }
    figure, panels = canvas(3, height=3.5)
    for panel, (name, rows) in zip(panels, samples.items(), strict=True):
        for first in by_group[:, 0]:
            corner = (x[first] - 0.6, y[first] - 0.6)
            panel.add_patch(Rectangle(corner, 3.2, 3.2, fill=False, edgecolor="#777777"))
        (others,) = panel.plot(x, y, "o", color="#cccccc", markersize=4)
        (drawn,) = panel.plot(x[rows], y[rows], **DIRECT.points(9))
        panel.set(aspect=1)
        panel.set_title(name, fontsize=10.5)
        panel.set_axis_off()
    legend_below(figure, [(drawn, tr("sampled")), (others, tr("not sampled"))])
    what = tr(
        "Nine boxes of nine dots. Strata take two dots from every box, and clusters two boxes."
    )
    return finish(figure, tr("Three ways to draw 18 units"), what)
