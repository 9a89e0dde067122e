"""Lesson 17: one area's rate, and four methods as the rate gets rarer."""

import numpy as np
import pandas as pd
from scipy.special import logit, xlog1py, xlogy

from sae_teach import _checks as checks
from sae_teach._language import phrase, tr
from sae_teach._results import Z95
from sae_teach._types import FloatArray, IntArray
from sae_teach.lessons._controls import counter, menu, slider, steps
from sae_teach.lessons._incomes import Incomes
from sae_teach.lessons._schools import SEED
from sae_teach.lessons.explorer import Explorer
from sae_teach.models import fay_herriot, logit_normal
from sae_teach.plots.style import (
    DIRECT,
    GUIDE,
    MODEL,
    PURPLE,
    RED,
    SYNTHETIC,
    canvas,
    label_axes,
    legend_below,
    log_axis,
)

_LOOKS = {
    phrase("direct"): DIRECT,
    phrase("arcsine"): PURPLE,
    phrase("logit"): RED,
    phrase("binomial"): MODEL,
}
_SURVEYS = 15


def one_rate() -> Explorer:
    """One area's count and sample size, against its likelihood and its posterior."""
    rate = np.linspace(0.00005, 0.99995, 10_000)
    shown = rate <= 0.4
    figure, (panel,) = canvas(width=7.4)
    looks = {
        tr("prior: the other areas"): SYNTHETIC.curve(linestyle="--"),
        tr("likelihood: its own sample"): DIRECT.curve(),
        tr("posterior"): MODEL.curve(linewidth=2.5),
    }
    lines = [panel.plot([], [], **look, label=name)[0] for name, look in looks.items()]
    (interval,) = panel.plot([], [], **MODEL.curve(linewidth=7, solid_capstyle="butt", alpha=0.6))
    interval.set_label(tr("95% credible interval"))
    label_axes(panel, tr("The area's true rate (%)"), tr("Height, relative to the curve's peak"))
    panel.set(xlim=(0, 40), ylim=(-0.06, 1.06))
    legend_below(figure)

    def update(count: int, n: int, sigma_u: float) -> str:
        yes = min(count, n)
        # Dividing by the logit's slope turns a density of logits into one of rates.
        log_prior = -0.5 * ((logit(rate) - logit(0.035)) / sigma_u) ** 2 - np.log(rate * (1 - rate))
        log_likelihood = xlogy(yes, rate) + xlog1py(n - yes, -rate)
        curves = [
            np.exp(c - c.max()) for c in (log_prior, log_likelihood, log_prior + log_likelihood)
        ]
        for line, curve in zip(lines, curves, strict=True):
            line.set_data(100 * rate[shown][::4], curve[shown][::4])
        chance = curves[2] / curves[2].sum()
        low, high = 100 * rate[np.searchsorted(chance.cumsum(), [0.025, 0.975])]
        interval.set_data([low, high], [-0.03, -0.03])
        capped = tr("A sample of {n} cannot hold {count}.", n=n, count=count)
        readout = tr(
            "With {count} of {n}, the direct estimate is {direct:.1%}. The posterior's mean is "
            "{mean:.1%}, and its 95% interval, the bar, is {low:.1f}% to {high:.1f}%.",
            count=yes, n=n, direct=yes / n, mean=chance @ rate, low=low, high=high,
        )  # fmt: skip
        return f"{capped} {readout}" if count > n else readout

    return Explorer(
        figure,
        {
            "count": counter(tr("Low earners in the sample"), 0, 0, 20),
            "n": steps(tr("Sample size"), 5, [5, 10, 20, 50, 100, 200, 500]),
            "sigma_u": slider(tr("How much areas differ, σᵤ"), 0.5, 0.1, 1.5, 0.1),
        },
        update,
        [*lines, interval],
        tr("The prior, the likelihood and the posterior of one area's rate."),
        stops={"count": [1, 2, 3, 5], "n": [50, 100, 200], "sigma_u": [1]},
    )


def _four_methods(table: pd.DataFrame) -> FloatArray:
    """Method by area by (lower, estimate, upper), in the order of `_LOOKS`."""
    p, n = table["rate"], table["n"]
    margin = Z95 * np.sqrt(p * (1 - p) / (n - 1))
    moved = p.where((p > 0) & (p < 1), (n * p + 0.5) / (n + 1))
    repaired = table.assign(rate=moved, psi=moved * (1 - moved) / n)
    fits = [
        fay_herriot(table, "rate ~ x", n_eff="n", transform="arcsine", method="bayes"),
        fay_herriot(repaired, "rate ~ x", variance="psi", transform="logit", method="bayes"),
        logit_normal(table, "rate ~ x", n_eff="n"),
    ]
    own = np.column_stack([p - margin, p, p + margin])
    return np.array([own, *(fit.table[["lower", "estimate", "upper"]] for fit in fits)])


def rarer_rates() -> Explorer:
    """The income limit, against each method's bias and coverage, and one survey's estimates."""
    incomes, rng, limits = Incomes(), np.random.default_rng(SEED), [800, 550, 400, 300, 200, 150]
    education = incomes.means(incomes.X[:, 1])
    samples = [incomes.sample(rng, fraction=0.03) for _ in range(_SURVEYS)]

    def results(limit: int, rows: IntArray) -> FloatArray:
        columns = {"rate": incomes.means(incomes.income < limit, rows), "x": education}
        return _four_methods(pd.DataFrame(columns).assign(n=np.bincount(incomes.state[rows])))

    truths = 100 * np.array([incomes.means(incomes.income < limit) for limit in limits])
    with checks.quiet():
        found = 100 * np.array([[results(limit, rows) for rows in samples] for limit in limits])
    errors = found - truths[:, None, None, :, None]  # limit, survey, method, state, end
    level = truths.mean(axis=1)
    bias = 100 * errors[..., 1].mean(axis=(1, 3)) / level[:, None]
    coverage = 100 * ((errors[..., 0] <= 0) & (errors[..., 2] >= 0)).mean(axis=(1, 3))

    figure, (left, right) = canvas(2)
    for k, (name, look) in enumerate(_LOOKS.items()):
        left.plot(level, bias[:, k], **look.curve(marker=look.marker, markersize=4), label=tr(name))
    label_axes(
        left,
        tr("Mean true rate (%)"),
        tr("Bias (% of the true rate)"),
        tr("{count} surveys", count=_SURVEYS),
    )
    left.axhline(0, **GUIDE)
    left.set_xlim(1.8, 70)
    log_axis(left.xaxis)
    cursor = left.axvline(1, color="black", linewidth=1)
    (dots,) = right.plot([], [], **MODEL.points(4))
    right.plot([0, 100], [0, 100], **GUIDE)
    label_axes(right, tr("Truth (%)"), tr("Estimate (%)"), tr("The first survey"))
    for axis in "xy":
        getattr(right, f"set_{axis}scale")("function", functions=(_signed_root, _signed_square))
        right.set(**{f"{axis}lim": (-0.1, 100), f"{axis}ticks": [0, 2, 10, 25, 50, 100]})
    legend_below(figure)

    def update(limit: int, method: str) -> str:
        i, k = limits.index(limit), list(_LOOKS).index(method)
        cursor.set_xdata([level[i], level[i]])
        dots.set_data(truths[i], found[i, 0, k, :, 1])
        dots.set(color=_LOOKS[method].colour, marker=_LOOKS[method].marker)
        return tr(
            "Under {limit} dollars the states' true rates average {level:.1f}%. The {method} "
            "estimates average {mean:.1f}%, and their intervals cover {coverage:.0f}% of the "
            "truths.",
            limit=limit, level=level[i], method=tr(method), mean=found[i, :, k, :, 1].mean(),
            coverage=coverage[i, k],
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "limit": steps(tr("Low pay is under (dollars a week)"), 800, limits[::-1]),
            "method": menu(tr("Right panel shows"), _LOOKS),
        },
        update,
        [cursor, dots],
        tr("Four methods' bias against the true rate, and one survey's estimates."),
    )


def _signed_root(value: FloatArray) -> FloatArray:
    """An axis on which both 2% and 50% can be seen."""
    return np.sign(value) * np.sqrt(np.abs(value))


def _signed_square(value: FloatArray) -> FloatArray:
    return value * np.abs(value)
