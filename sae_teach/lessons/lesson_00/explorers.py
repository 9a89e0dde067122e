"""Lesson 00: the problem in one map."""

import numpy as np

from sae_teach._language import tr
from sae_teach.data import load
from sae_teach.lessons._controls import counter, steps
from sae_teach.lessons._schools import SEED, Schools
from sae_teach.lessons.explorer import Explorer
from sae_teach.models.area.prediction import eblup
from sae_teach.plots.map_layers import MapLayer, map_legend
from sae_teach.plots.style import canvas


def shrinking_sample() -> Explorer:
    """Direct, model and true maps of California's counties as the sample shrinks."""
    schools, shapes = Schools(), load("california_counties")
    X = schools.meals_line()
    rng = np.random.default_rng(SEED)
    orders = [rng.permutation(len(schools.score)) for _ in range(20)]
    # A county with no school gets position -1, where a missing value is appended.
    position = schools.names.get_indexer(shapes["county"])

    figure, panels = canvas(3, height=3.6)
    direct_map, model_map, true_map = (
        MapLayer(panel, shapes, title, (520, 830))
        for panel, title in zip(panels, [tr("Direct"), tr("Model"), tr("Truth")], strict=True)
    )
    true_map.show(np.append(schools.truth, np.nan)[position])
    map_legend(figure, true_map, tr("Mean school score (points)"), clipped=True, missing=True)

    def update(n: int, sample: int) -> str:
        rows = orders[sample - 1][:n]
        y, counts = schools.county_means(schools.score, rows), schools.counts(rows)
        # A county observed in full has no sampling error; the model needs a little.
        psi = schools.within_variance(rows) * (1 / np.maximum(counts, 1) - 1 / schools.N) + 1e-6
        model = eblup(y, X, psi, "adjusted").estimate
        direct_map.show(np.append(y, np.nan)[position])
        model_map.show(np.append(model, np.nan)[position])
        misses = [np.abs(each - schools.truth)[counts > 0].mean() for each in (y, model)]
        return tr(
            "With {n:,} schools, {missing} of the {count} counties have no direct "
            "estimate. In the others it misses the truth by {direct:.0f} points on average, "
            "and the model by {model:.0f}.",
            n=n, missing=np.sum(counts == 0), count=len(y), direct=misses[0], model=misses[1],
        )  # fmt: skip

    sizes = [50, 75, 100, 150, 200, 300, 400, 600, 800, 1200, 1600, 2400, 3200, 4800]
    return Explorer(
        figure,
        {
            "n": steps(tr("Schools in the sample"), 200, sizes),
            "sample": counter(tr("Which random sample"), 1, 1, len(orders)),
        },
        update,
        [*direct_map.artists, *model_map.artists],
        tr("Three maps of California's counties: direct estimates, model estimates and the truth."),
        stops={"n": [1600], "sample": [3, 8]},
    )
