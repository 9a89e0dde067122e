"""Lesson 20: whose the variance is, and how to spend a sample.

Both explorers take the areas to be many, so that each model's variances have no estimation error.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from sae_teach._language import tr
from sae_teach._results import Z95
from sae_teach.lessons._controls import slider, steps
from sae_teach.lessons._schools import SEED
from sae_teach.lessons.explorer import Explorer
from sae_teach.plots.style import (
    DIRECT,
    GUIDE,
    MODEL,
    PURPLE,
    TRUTH,
    canvas,
    label_axes,
    legend_below,
    log_axis,
)

_BETWEEN, _WITHIN = 1.2, 5.0  # about the pupils' variances, in squared points


class _Model(NamedTuple):
    gamma: Any
    rmse: Any
    claimed: Any

    @property
    def coverage(self) -> Any:
        return 100 * (2 * ndtr(Z95 * self.claimed / self.rmse) - 1)


def _two_models(u: Any, v: Any, e: Any, psus: Any, m: Any) -> tuple[_Model, _Model]:
    """The models with one level and with two, for `psus` PSUs of m units in every area."""
    n = psus * m
    noise = v / psus + e / n
    # One level sees the variance within an area's sample, and takes its units to be independent.
    claimed_noise = (e + v * m * (psus - 1) / (n - 1)) / n

    def model(believed: Any) -> _Model:
        gamma = 1 - believed / (u + noise)
        mse = (1 - gamma) ** 2 * u + gamma**2 * noise
        return _Model(gamma, np.sqrt(mse), np.sqrt(gamma * believed))

    return model(claimed_noise), model(noise)


def area_or_psu() -> Explorer:
    """The PSUs' share of the variance between groups, against both models' intervals."""
    count, shares = 20, np.linspace(0, 0.95, 20)
    u, v, e = np.random.default_rng(SEED).standard_normal((3, count))
    u, place = np.sort(u), np.arange(1, count + 1)
    figure, (left, right) = canvas(2, width_ratios=[3, 2])
    looks = {tr("one level"): PURPLE, tr("two levels"): MODEL}
    bars = [left.plot([], [], color=s.colour, linewidth=2.5, alpha=0.8)[0] for s in looks.values()]
    (truths,) = left.plot([], [], **TRUTH.points(), label=tr("truth"))
    label_axes(left, tr("Area"), tr("Area effect (points)"), tr("95% intervals (simulated data)"))
    left.set(xlim=(0, count + 1), ylim=(-4, 4), xticks=[1, 5, 10, 15, 20])
    curves = [right.plot([], [], **s.curve(), label=name)[0] for name, s in looks.items()]
    right.axhline(95, **GUIDE)
    cursor = right.axvline(0, color="black", linewidth=1)
    label_axes(
        right, tr("PSUs' share of the variance (%)"), tr("Coverage (%)"), tr("Over many areas")
    )
    right.set(xlim=(-4, 100), ylim=(40, 102))
    legend_below(figure)

    def models(share: Any, m: int) -> tuple[_Model, _Model]:
        return _two_models((1 - share) * _BETWEEN, share * _BETWEEN, _WITHIN, 2, m)

    def update(share: float, m: int) -> str:
        truth = np.sqrt((1 - share) * _BETWEEN) * u
        seen = truth + np.sqrt(share * _BETWEEN / 2) * v + np.sqrt(_WITHIN / (2 * m)) * e
        one, two = models(share, m)
        for bar, model, side in zip(bars, (one, two), (-0.18, 0.18), strict=True):
            ends = model.gamma * seen[:, None] + Z95 * model.claimed * np.array([-1, 1, np.nan])
            bar.set_data(np.repeat(place + side, 3), ends.ravel())
        truths.set_data(place, truth)
        for curve, model in zip(curves, models(shares, m), strict=True):
            curve.set_data(100 * shares, model.coverage)
        cursor.set_xdata([100 * share] * 2)
        return tr(
            "One level: γ = {gamma_one:.2f}, RMSE {rmse_one:.2f}, coverage {coverage_one:.0f}%. "
            "Two levels: γ = {gamma_two:.2f}, RMSE {rmse_two:.2f}, coverage {coverage_two:.0f}%.",
            gamma_one=one.gamma, rmse_one=one.rmse, coverage_one=one.coverage,
            gamma_two=two.gamma, rmse_two=two.rmse, coverage_two=two.coverage,
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "share": slider(tr("PSUs' share of the variance"), 0, 0, 0.95, 0.05),
            "m": steps(tr("Units sampled in each of two PSUs"), 20, [2, 5, 10, 20, 50]),
        },
        update,
        [*bars, truths, *curves, cursor],
        tr(
            "Twenty areas' intervals from models with one and two levels, and each model's "
            "coverage."
        ),
        stops={"share": [0.25, 0.5, 0.9]},
    )


def few_or_many_psus() -> Explorer:
    """Forty interviews in an area, spent on few PSUs or on many."""
    n, u, within, choices = 40, 0.5, 6.0, np.array([1, 2, 4, 5, 8, 10, 20, 40])
    figure, (left, right) = canvas(2, width_ratios=[2, 3])
    row, column = np.divmod(np.arange(n), 8)
    left.plot(column, row, "s", markersize=23, color="#e4e4e4")
    (dots,) = left.plot([], [], **DIRECT.points(1.8))
    left.set(xlim=(-0.6, 7.6), ylim=(4.6, -0.6), aspect="equal")
    left.set_title(tr("Some of an area's PSUs,\nand its 40 interviews"), fontsize=11)
    left.set_axis_off()
    order = np.random.default_rng(SEED).permutation(n)
    looks = {
        tr("direct"): DIRECT.curve(marker=DIRECT.marker, markersize=4),
        tr("one level"): PURPLE.curve(linestyle="-", marker=PURPLE.marker, markersize=4),
        tr("what one level claims"): PURPLE.curve(linestyle=":"),
        tr("two levels"): MODEL.curve(marker=MODEL.marker, markersize=4),
    }
    curves = [right.plot([], [], **look, label=name)[0] for name, look in looks.items()]
    cursor = right.axvline(1, color="black", linewidth=1)
    label_axes(
        right, tr("PSUs in the area's sample"), tr("RMSE (points)"), xlim=(0.85, 47), ylim=(0, 1.7)
    )
    log_axis(right.xaxis)
    legend_below(figure)

    def update(psus: int, icc: float) -> str:
        m, v, e = n // psus, icc * within, (1 - icc) * within
        one, two = _two_models(u, v, e, choices, n / choices)
        lines = np.sqrt(v / choices + e / n), one.rmse, one.claimed, two.rmse
        for curve, line in zip(curves, lines, strict=True):
            curve.set_data(choices, line)
        cursor.set_xdata([psus, psus])
        # Each PSU's interviews lie on a spiral inside its square.
        turn, radius = 2.4 * np.arange(m), 0.055 * np.sqrt(np.arange(m))
        dots.set_data(
            np.add.outer(column[order[:psus]], radius * np.cos(turn)).ravel(),
            np.add.outer(row[order[:psus]], radius * np.sin(turn)).ravel(),
        )
        i = choices.tolist().index(psus)
        return tr(
            "PSUs: {psus}. Interviews in each: {each}. They are worth {worth:.1f} "
            "independent ones. The RMSE is {two:.2f} with two levels. With one it is "
            "{one:.2f}, and it claims {claimed:.2f}.",
            psus=psus, each=m, worth=n / (1 + (m - 1) * icc), two=two.rmse[i], one=one.rmse[i],
            claimed=one.claimed[i],
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "psus": steps(tr("PSUs in the area's sample"), 2, choices.tolist()),
            "icc": slider(tr("Intraclass correlation, ICC"), 0.2, 0, 0.4, 0.05),
        },
        update,
        [dots, *curves, cursor],
        tr(
            "Forty interviews among an area's PSUs, and each estimator's RMSE against their number."
        ),
        stops={"icc": [0.05]},
    )
