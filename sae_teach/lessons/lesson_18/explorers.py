"""Lesson 18: a sample that favours the poor, and the shape of the errors."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from scipy.special import ndtr

from sae_teach._language import phrase, tr
from sae_teach._types import FloatArray, IntArray
from sae_teach.lessons._controls import menu, slider, switch
from sae_teach.lessons._incomes import Incomes
from sae_teach.lessons._schools import SEED
from sae_teach.lessons.explorer import Explorer
from sae_teach.models.unit import effect_given_sample
from sae_teach.models.unit.errors import Errors
from sae_teach.models.unit.log_formulas import expectations
from sae_teach.models.unit.two_variances import fit_units
from sae_teach.plots.style import (
    DIRECT,
    GUIDE,
    MODEL,
    RED,
    TRUTH,
    canvas,
    label_axes,
    legend_below,
    log_axis,
)

_SURVEYS = 10


class _Fit:
    """The log model on one sample of the incomes."""

    def __init__(self, people: Incomes, rows: IntArray, w: FloatArray | None = None) -> None:
        z, state = np.log(people.income[rows]), people.state[rows]
        self.model = model = fit_units(z, people.X[rows], state, len(people.names), "reml", w)
        self.people, self.w = people, w
        self.centre = people.X @ model.beta + model.effect[people.state]
        self.residuals = z - self.centre[rows]

    def headcount(self, line: float, normal: bool = False) -> FloatArray:
        """Each state's predicted rate, in percent."""
        errors = Errors(normal, self.model.sigma2_e, self.residuals, np.zeros(0), self.w)
        effect_sd = effect_given_sample(self.model)[1]
        centre = self.centre - np.log(line)
        chance = expectations(errors, effect_sd, centre, 3)(centre, self.people.state)[1]
        return 100 * self.people.means(chance)


def _states(panel: Axes, top: float) -> Line2D:
    panel.plot([1e-9, top], [1e-9, top], **TRUTH.curve(linewidth=1))
    label_axes(panel, tr("True rate (%)"), tr("Predicted rate (%)"), tr("The 51 states"))
    panel.set(xlim=(0, top), ylim=(0, top))
    return panel.plot([], [], **MODEL.points(4))[0]


def favouring_the_poor() -> Explorer:
    """How strongly the sample favours low incomes, against the rates with and without weights."""
    people, favours = Incomes(), np.arange(1, 5.1, 0.5)
    truth = 100 * people.means(people.income < 400)
    luck = np.random.default_rng(SEED).random((_SURVEYS, len(people.income)))

    def drawn(favour: float, survey: int) -> tuple[IntArray, FloatArray]:
        size = np.where(people.income < 500, favour, 1)
        chance = 0.05 * size / size.mean()
        rows = np.flatnonzero(luck[survey] < chance)
        return rows, 1 / chance[rows]

    def both(rows: IntArray, w: FloatArray) -> list[FloatArray]:
        return [_Fit(people, rows, each).headcount(400) for each in (None, w)]

    rates = np.array([[both(*drawn(f, s)) for s in range(_SURVEYS)] for f in favours])
    bias = (rates - truth).mean(axis=(1, 3))

    figure, (left, middle, right) = canvas(3)
    edges = 500 * 1.4 ** np.arange(-6.0, 8)

    def shares(income: FloatArray, w: FloatArray | None = None) -> FloatArray:
        counts = np.histogram(np.clip(income, edges[0], edges[-1]), edges, weights=w)[0]
        return 100 * counts / counts.sum()

    bars = left.stairs(shares(people.income), edges, fill=True, color=DIRECT.colour, alpha=0.8)
    outline = left.stairs(shares(people.income), edges, color="black", linestyle="--")
    label_axes(
        left,
        tr("Dollars a week"),
        tr("Share of people (%)"),
        tr("What the model sees"),
        ylim=(0, 40),
    )
    log_axis(left.xaxis)
    left.set_xticks([100, 500, 2000])
    dots = _states(middle, 50)
    looks = [RED, MODEL]
    curves = [
        right.plot(favours, bias[:, k], **look.curve(marker=look.marker, markersize=4))[0]
        for k, look in enumerate(looks)
    ]
    right.axhline(0, **GUIDE)
    (cursor,) = right.plot([], [], "o", color="black")
    label_axes(
        right, tr("Oversampling (times)"), tr("Bias (points)"), tr("Bias of the states' rates")
    )
    names = [
        tr("sample (weighted, if ticked)"),
        tr("truth"),
        tr("without weights"),
        tr("with weights"),
    ]
    legend_below(figure, zip([bars, outline, *curves], names, strict=True))

    def update(favour: float, weights: bool) -> str:
        i, k = int(np.argmin(np.abs(favours - favour))), int(weights)
        rows, w = drawn(favours[i], 0)
        bars.set_data(shares(people.income[rows], w if weights else None))
        dots.set_data(truth, rates[i, 0, k])
        dots.set(color=looks[k].colour, marker=looks[k].marker)
        cursor.set_data([favours[i]], [bias[i, k]])
        poor = tr(
            "{sample:.0%} of this sample are poor, against {population:.0%} of the population.",
            sample=(people.income[rows] < 400).mean(),
            population=(people.income < 400).mean(),
        )
        errors = (
            phrase(
                "With weights the states' rates have a bias of {bias:+.1f} points and an RMSE of "
                "{rmse:.1f}, over {count} surveys."
            )
            if weights
            else phrase(
                "Without weights the states' rates have a bias of {bias:+.1f} points and an RMSE "
                "of {rmse:.1f}, over {count} surveys."
            )
        )
        rmse = np.sqrt(np.mean((rates[i, :, k] - truth) ** 2))
        return f"{poor} {tr(errors, bias=bias[i, k], rmse=rmse, count=_SURVEYS)}"

    return Explorer(
        figure,
        {
            "favour": slider(tr("Oversampling of low earners (times)"), 2.5, 1, 5, 0.5),
            "weights": switch(tr("Use the weights"), False),
        },
        update,
        [bars, outline, dots, cursor],
        tr(
            "The sample's incomes, each state's predicted and true rate, and the bias by "
            "oversampling."
        ),
    )


def error_shape() -> Explorer:
    """The poverty line, against the rates from normal errors and from the residuals."""
    people, rng = Incomes(), np.random.default_rng(SEED)
    kinds = [phrase("normal"), phrase("residuals")]
    fits, lines = [_Fit(people, people.sample(rng)) for _ in range(5)], np.arange(200, 1501, 100)
    truths = 100 * np.array([people.means(people.income < line) for line in lines])
    rates = np.array(
        [[[f.headcount(float(t), k == "normal") for f in fits] for k in kinds] for t in lines]
    )
    bias = (rates - truths[:, None, None]).mean(axis=(2, 3))

    figure, (left, middle, right) = canvas(3)
    first, typical = fits[0], float(np.median(fits[0].centre))
    sd, edges = np.sqrt(first.model.sigma2_e), np.linspace(-2.4, 2.4, 33)
    heights = {
        "normal": np.diff(ndtr(edges / sd)),
        "residuals": np.histogram(first.residuals, edges)[0] / len(first.residuals),
    }
    looks = dict(zip(kinds, [RED, MODEL], strict=True))
    shaded = left.stairs(np.zeros(32), edges, fill=True, alpha=0.4)
    for k, (kind, look) in enumerate(looks.items()):
        left.stairs(100 * heights[kind], edges, color=look.colour, linestyle=look.line, lw=1.5)
        marked = look.curve(marker=look.marker, markersize=4)
        right.plot(lines, bias[:, k], **marked, label=tr("error terms: {kind}", kind=tr(kind)))
    cut = left.axvline(0, color="black", linewidth=1)
    label_axes(
        left,
        tr("Error term (log scale)"),
        tr("Chance (%)"),
        tr("A typical worker"),
        xlim=(-2.4, 2.4),
    )
    dots = _states(middle, 100)
    middle.set(xlim=(1, 100), ylim=(1, 100))
    for axis in (middle.xaxis, middle.yaxis):  # so that low rates and high ones can both be read
        log_axis(axis)
    right.axhline(0, **GUIDE)
    (cursor,) = right.plot([], [], "o", color="black")
    label_axes(
        right, tr("Line (dollars a week)"), tr("Bias (points)"), tr("Bias of the states' rates")
    )
    legend_below(figure)

    def update(line: float, errors: str) -> str:
        i, k = int(np.argmin(np.abs(lines - line))), kinds.index(errors)
        needed, look = np.log(lines[i]) - typical, looks[errors]
        shaded.set_data(100 * heights[errors], np.minimum(edges, needed))
        shaded.set_facecolor(look.colour)
        cut.set_xdata([needed, needed])
        dots.set_data(np.maximum(truths[i], 1.05), np.maximum(rates[i, k, 0], 1.05))
        dots.set(color=look.colour, marker=look.marker)
        cursor.set_data([lines[i]], [bias[i, k]])
        chance = ndtr(needed / sd) if errors == "normal" else (first.residuals < needed).mean()
        return tr(
            "A worker who is predicted {income:.0f} dollars is poor if their error term is under "
            "{needed:+.2f}, which has a chance of {chance:.0%}. The states' true rates average "
            "{level:.1f}%, and the bias is {bias:+.1f} points.",
            income=np.exp(typical), needed=needed, chance=chance, level=truths[i].mean(),
            bias=bias[i, k],
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "line": slider(tr("Poverty line (dollars a week)"), 400, 200, 1500, 100),
            "errors": menu(tr("Errors"), kinds),
        },
        update,
        [shaded, cut, dots, cursor],
        tr("Two shapes of error term, each state's predicted and true rate, and the bias by line."),
        stops={"line": [500, 700, 1200]},
    )
