"""Lesson 11: what a transformation does to the claimed RMSE, and to the real one."""

import numpy as np
import pandas as pd

from sae_teach._language import phrase, tr
from sae_teach._types import FloatArray
from sae_teach.data import cundinamarca_simulated
from sae_teach.lessons._controls import menu, steps
from sae_teach.lessons.explorer import Explorer
from sae_teach.models.area.prediction import eblup
from sae_teach.models.scale import delta_method, working_scale
from sae_teach.models.transformations import Transformation
from sae_teach.plots.style import (
    DIRECT,
    GUIDE,
    MODEL,
    PURPLE,
    canvas,
    label_axes,
    legend_below,
    log_axis,
    styles,
)

_WORLDS = 30


class _Worlds:
    """Simulated departments, with incomes in millions of pesos and the three true covariates."""

    def __init__(self, households: int, spread: float) -> None:
        rng = np.random.default_rng(2017)
        tables = [
            cundinamarca_simulated(households=households, spread=spread, seed=rng)[0]
            for _ in range(_WORLDS)
        ]
        names = ["income", "income_psi", "income_truth", "wages", "cars", "fiscal_score"]
        values = pd.concat(tables)[names].to_numpy().reshape(_WORLDS, -1, len(names))
        self.y, self.psi, self.truth = (
            values[..., 0] / 1e6,
            values[..., 1] / 1e12,
            values[..., 2] / 1e6,
        )
        self.X = np.dstack([np.ones_like(self.y), values[..., 3:]])
        self.sampled = ~np.isnan(self.y[0])
        self.direct = 100 * np.sqrt(np.nanmean((self.y / self.truth - 1) ** 2))

    def scores(self, T: Transformation) -> FloatArray:
        """The median estimated CV, then the true relative RMSE, in %: sampled and unsampled."""
        z, psi = delta_method(T, self.y, self.psi)
        fits = [eblup(*each, "reml") for each in zip(z, self.X, psi, strict=True)]
        centre, g1, mse = (
            np.array([getattr(f, n) for f in fits]) for n in ("estimate", "g1", "mse")
        )
        estimate = T.inverse_mean(centre, g1)
        cv = np.sqrt(T._inverse_mse(centre, mse, estimate)) / np.abs(estimate)
        error = estimate / self.truth - 1
        groups = (self.sampled, ~self.sampled)
        claimed = [np.median(cv[:, group]) for group in groups]
        return 100 * np.array([claimed, [np.sqrt(np.mean(error[:, g] ** 2)) for g in groups]])


def lambda_and_error() -> Explorer:
    """A transformation's family and lambda, against the estimated CV and the true RMSE."""
    worlds, lams = _Worlds(870, 1), [-0.5, -0.25, 0.0, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0]
    families = {
        "Box-Cox": "box_cox",
        "dual": "dual",
        phrase("log-shift (λ in millions)"): "log_shift",
    }
    scores = {
        label: np.array([worlds.scores(working_scale(name, lam, 0, 1)) for lam in lams])
        for label, name in families.items()
    }
    figure, panels = canvas(2)
    looks = {tr("estimated CV"): PURPLE, tr("true RMSE"): MODEL}
    lines = [
        [p.plot([], [], **s.curve(), label=name)[0] for p in panels] for name, s in looks.items()
    ]
    cursors = [panel.axvline(0, **GUIDE) for panel in panels]
    panels[0].axhline(worlds.direct, **DIRECT.curve(linewidth=5, alpha=0.6), label=tr("direct"))
    titles = [tr("37 sampled"), tr("79 unsampled: a 10 times larger axis")]
    for panel, title, top in zip(panels, titles, [2, 20], strict=True):
        label_axes(panel, "λ", tr("% of the income (simulated data)"), title)
        panel.set(xlim=(-0.55, 2.05), ylim=(0, top))
    legend_below(figure)

    def update(lam: float, family: str) -> str:
        for kind, pair in enumerate(lines):
            for group, line in enumerate(pair):
                line.set_data(lams, scores[family][:, kind, group])
        for cursor in cursors:
            cursor.set_xdata([lam, lam])
        (cv, cv_out), (error, error_out) = scores[family][lams.index(lam)]
        return tr(
            "At λ = {lam:g} the sampled municipalities have an estimated CV of {cv:.2f}% and a "
            "true RMSE of {rmse:.2f}%. For the unsampled they are {cv_out:.1f}% and "
            "{rmse_out:.1f}%.",
            lam=lam, cv=cv, rmse=error, cv_out=cv_out, rmse_out=error_out,
        )  # fmt: skip

    return Explorer(
        figure,
        {"lam": steps("λ", 1.0, lams), "family": menu(tr("Family"), families)},
        update,
        [*lines[0], *lines[1], *cursors],
        tr("The estimated CV and the true RMSE against lambda, for sampled and unsampled areas."),
        stops={"lam": [0]},
    )


def sample_size_gain() -> Explorer:
    """The sample size, against what each transformation gains."""
    sizes = [3, 10, 30, 100, 870]
    spreads = {phrase("twofold, as in the thesis"): 1, phrase("twentyfold"): 3}
    scales = {tr("untransformed"): None, tr("square root"): "sqrt", tr("log"): "log"}

    def errors(worlds: _Worlds) -> FloatArray:
        found = [worlds.scores(working_scale(name, None, 0, 1))[1] for name in scales.values()]
        return np.array(found) / [worlds.direct, 1]

    results = {
        label: np.array([errors(_Worlds(n, spread)) for n in sizes])
        for label, spread in spreads.items()
    }
    figure, (left, right) = canvas(2)
    looks = styles(scales.values())
    lines = [
        left.plot([], [], **look.curve(marker=look.marker), label=name)[0]
        for name, look in zip(scales, looks, strict=True)
    ]
    left.axhline(1, **DIRECT.curve(), label=tr("direct"))
    cursor = left.axvline(3, **GUIDE)
    label_axes(
        left, tr("Households per municipality"), tr("RMSE, relative to direct"), tr("37 sampled")
    )
    left.set(xlim=(2.5, 1000), ylim=(0.4, 1.25))
    log_axis(left.xaxis)
    bars = right.bar(list(scales), [0, 0, 0], color=[look.colour for look in looks])
    label_axes(
        right, "", tr("True RMSE (% of the income)"), tr("79 unsampled (simulated data)"),
        ylim=(0, 110),
    )  # fmt: skip
    legend_below(figure)

    def update(households: int, incomes: str) -> str:
        here = results[incomes][sizes.index(households)]
        for i, (line, bar) in enumerate(zip(lines, bars, strict=True)):
            line.set_data(sizes, results[incomes][:, i, 0])
            bar.set_height(here[i, 1])
        cursor.set_xdata([households, households])
        return tr(
            "With {households} households, the sampled areas' RMSE is {plain:.2f} times the "
            "direct one untransformed, and {log:.2f} on the log scale. The unsampled "
            "areas' RMSEs are {plain_out:.0f}% and {log_out:.0f}%.",
            households=households, plain=here[0, 0], log=here[2, 0],
            plain_out=here[0, 1], log_out=here[2, 1],
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "households": steps(tr("Households per municipality"), 870, sizes),
            "incomes": menu(tr("Municipal incomes differ about"), spreads, start=-1),
        },
        update,
        [*lines, cursor, *bars],
        tr("Three scales' RMSEs against the sample size, and in the unsampled areas."),
    )
