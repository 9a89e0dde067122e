"""Lesson 23: how long an area's effect lasts, and what overlapping samples do."""

import numpy as np

from sae_teach._language import tr
from sae_teach._results import Z95
from sae_teach._types import FloatArray
from sae_teach.lessons._controls import menu, slider, steps
from sae_teach.lessons.explorer import Explorer
from sae_teach.lessons.lesson_23.surveys import states, surveyed
from sae_teach.models.area.periods import (
    effect_covariance,
    predict_periods,
    sampling_covariance,
)
from sae_teach.plots.style import (
    DIRECT,
    MODEL,
    PURPLE,
    SYNTHETIC,
    TRUTH,
    canvas,
    label_axes,
    legend_below,
)

_VARIANCE = 2.0  # of the states' effects: about what the lesson's fits find


def persistence() -> Explorer:
    """rho, against one state's series and the RMSE of all the states."""
    table = surveyed(states(1987, 1996), np.random.default_rng(1996))
    y, psi, truth = (
        table.pivot(index="state", columns="year", values=name) for name in ("y", "psi", "rate")
    )
    years, rhos = y.columns.to_numpy(), [0, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99, 1]
    X, Psi = np.tile(np.eye(len(years)), (len(y), 1, 1)), sampling_covariance(psi.to_numpy(), 0)
    fits = [predict_periods(y.to_numpy(), X, Psi, 0, _VARIANCE, rho) for rho in rhos]
    rmse = [np.sqrt(np.mean((fit.estimate - truth.to_numpy()) ** 2)) for fit in fits]

    figure, (left, right) = canvas(2, width_ratios=[2, 1])
    (bars,) = left.plot([], [], color=MODEL.colour, alpha=0.35, linewidth=5)
    (nation,) = left.plot([], [], **SYNTHETIC.curve(linestyle=":"), label=tr("the nation"))
    (direct,) = left.plot([], [], **DIRECT.points(), label=tr("direct"))
    (true,) = left.plot([], [], **TRUTH.curve(), label=tr("truth"))
    (model,) = left.plot(
        [], [], **MODEL.curve(linewidth=2.5), label=tr("model, with 95% intervals")
    )
    label_axes(left, tr("Year"), tr("Unemployment (%)"), tr("Real rates, and a simulated survey"))
    left.set(xlim=(1986.5, 1996.5), ylim=(0, 14))
    right.plot(rhos, rmse, **MODEL.curve(marker=MODEL.marker, markersize=4))
    cursor = right.axvline(0, color="black", linewidth=1)
    label_axes(
        right, tr("Persistence, ρ"), tr("RMSE (points)"), tr("All states and years"), ylim=(0, 1.2)
    )
    legend_below(figure)

    def update(rho: float, state: str) -> str:
        i, d = rhos.index(rho), y.index.tolist().index(state)
        fit = fits[i]
        margin = Z95 * np.sqrt(np.diag(fit.g1[d] + fit.g2[d]))
        ends = fit.estimate[d][:, None] + margin[:, None] * np.array([-1, 1, np.nan])
        bars.set_data(np.repeat(years, 3), ends.ravel())
        nation.set_data(years, fit.beta)
        direct.set_data(years, y.iloc[d])
        true.set_data(years, truth.iloc[d])
        model.set_data(years, fit.estimate[d])
        cursor.set_xdata([rho, rho])
        inside = np.sum(np.abs(fit.estimate[d] - truth.iloc[d]) <= margin)
        return tr(
            "Over all the states, the RMSE is {rmse:.2f} points. In {state}, {inside} of the "
            "{count} intervals hold the truth.",
            rmse=rmse[i], state=state, inside=inside, count=len(years),
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "rho": steps(tr("Persistence, ρ"), 0, rhos),
            "state": menu(tr("State"), ["Massachusetts", "Louisiana", "Nebraska", "California"]),
        },
        update,
        [bars, nation, direct, true, model, cursor],
        tr(
            "One state's direct, model and true rates over ten years, and all states' RMSE "
            "against ρ."
        ),
        stops={"rho": [0.9]},
    )


def overlapping_samples() -> Explorer:
    """The correlation of the sampling errors, against the RMSE of a level and of a change."""
    T, correlations = 10, np.linspace(0, 0.9, 19)
    level, change = np.eye(T)[-1], np.eye(T)[-1] - np.eye(T)[-2]
    figure, panels = canvas(2, sharey=True)
    looks = {
        tr("direct"): DIRECT.curve(),
        "Rao-Yu": MODEL.curve(linewidth=3),
        tr("Rao-Yu, told that the samples are independent"): PURPLE.curve(),
    }
    curves, cursors = [], []
    for panel, title in zip(
        panels, [tr("The latest year's level"), tr("Its change from the year before")], strict=True
    ):
        names = looks if panel is panels[0] else [None] * len(looks)
        curves.append(
            [
                panel.plot([], [], **look, label=name)[0]
                for name, look in zip(names, looks.values(), strict=True)
            ]
        )
        cursors.append(panel.axvline(0, color="black", linewidth=1))
        label_axes(panel, tr("Correlation of the sampling errors"), "", title)
        panel.set(xlim=(-0.03, 0.93), ylim=(0, 1.8))
    panels[0].set_ylabel(tr("RMSE (points)"))
    legend_below(figure)

    def errors(correlation: float, rho: float) -> FloatArray:
        """A row for the level and one for the change; a column for each estimator."""
        G = effect_covariance(0, _VARIANCE, rho, T)
        Psi, independent = (
            sampling_covariance(np.full((1, T), 1.4), r)[0] for r in (correlation, 0)
        )
        weights = np.eye(T), G @ np.linalg.inv(G + Psi), G @ np.linalg.inv(G + independent)
        mses = [(np.eye(T) - B) @ G @ (np.eye(T) - B).T + B @ Psi @ B.T for B in weights]
        return np.sqrt([[a @ mse @ a for mse in mses] for a in (level, change)])

    def update(correlation: float, rho: float) -> str:
        found = np.array([errors(each, rho) for each in correlations])
        for k, cursor in enumerate(cursors):
            cursor.set_xdata([correlation, correlation])
            for j, curve in enumerate(curves[k]):
                curve.set_data(correlations, found[:, k, j])
        levels, changes = errors(correlation, rho)
        return tr(
            "RMSE of the level: direct {level:.2f}, Rao-Yu {model_level:.2f}. RMSE of the "
            "change: direct {change:.2f}, Rao-Yu {model_change:.2f}.",
            level=levels[0], model_level=levels[1], change=changes[0], model_change=changes[1],
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "correlation": slider(tr("Correlation of the sampling errors"), 0, 0, 0.9, 0.1),
            "rho": steps(tr("Persistence of the truth, ρ"), 0.9, [0.3, 0.5, 0.7, 0.9]),
        },
        update,
        [*curves[0], *curves[1], *cursors],
        tr("The RMSE of a level and of a change, against the correlation of the sampling errors."),
        stops={"correlation": [0.5]},
    )
