"""Lesson 03: the list frame and refusals, on the full simulated frame."""

from functools import cache

import numpy as np

from sae_teach._language import phrase, tr
from sae_teach._types import BoolArray, FloatArray
from sae_teach.data.espac import espac_simulated, refusal_chance
from sae_teach.design import selection_zones
from sae_teach.lessons._controls import counter, menu, slider, steps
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


@cache
class _Frame:
    """The whole population, from which variances can be computed exactly. Never changed."""

    def __init__(self) -> None:
        segments, self.farms = espac_simulated()
        self.zone = selection_zones(segments, ["province", "stratum"])["zone"].to_numpy()
        self.M = np.bincount(self.zone)
        first = np.cumsum(self.M) - self.M
        self.province = segments["province"].cat.codes.to_numpy()[first]

    def listed(self, cutoff: float) -> BoolArray:
        return self.farms["registered"].to_numpy() >= cutoff

    def totals(self, y: str, chosen: BoolArray) -> FloatArray:
        return np.bincount(self.farms["segment"], self.farms[y] * chosen).astype(float)

    def covariance(self, a: FloatArray, b: FloatArray) -> FloatArray:
        """Of two estimated totals, zone by zone, from the segments' totals."""
        M, m = self.M, np.minimum(self.M, 5)
        sum_a, sum_b, products = (np.bincount(self.zone, each) for each in (a, b, a * b))
        return M * (M - m) / m * (products - sum_a * sum_b / M) / np.maximum(M - 1, 1)


def hartley_rho() -> Explorer:
    """Hartley's rho against the variance of the national total."""
    frame, grid = _Frame(), np.linspace(0, 1, 101)
    rng = np.random.default_rng(2018)
    # Five draws per zone, with replacement: in zones this large that is all but the same.
    start = (np.cumsum(frame.M) - frame.M)[:, None]
    rows = start + rng.integers(frame.M[:, None], size=(150, len(frame.M), 5))
    moments, errors = {}, {}
    cases = {
        phrase("pigs; a short list"): ("pigs", 100),
        phrase("farmland; a very long list"): ("farmland", 3),
    }
    for name, (y, cutoff) in cases.items():
        listed = frame.listed(cutoff)
        a, ab = frame.totals(y, ~listed), frame.totals(y, listed)
        total = (a.sum() + ab.sum()) / 100
        pairs = [(a, a), (a, ab), (ab, ab)]
        moments[name] = [frame.covariance(*pair).sum() / total**2 for pair in pairs]
        misses = np.array([part[rows].mean(axis=2) @ frame.M - part.sum() for part in (a, ab)])
        errors[name] = misses / total

    figure, (left, right) = canvas(2)
    edges = np.arange(-30, 31)
    bars = left.stairs(
        np.zeros(len(edges) - 1),
        edges,
        fill=True,
        color=MODEL.colour,
        label=tr("Hartley's estimate"),
    )
    zero = left.axvline(0, **TRUTH.curve(linewidth=1), label=tr("truth"))
    label_axes(
        left, tr("Error (% of the total; end bars: 29 or more)"), tr("Samples"),
        tr("150 samples (simulated data)"), xlim=(-31, 31), ylim=(0, 90),
    )  # fmt: skip
    (curve,) = right.plot([], [], **MODEL.curve())
    (dot,) = right.plot([], [], **MODEL.points(9), clip_on=False)
    right.axhline(1, **GUIDE)
    label_axes(
        right,
        "ρ",
        tr("Variance, relative to ρ = 0"),
        tr("Over all possible samples"),
        xlim=(0, 1),
        ylim=(0.05, 2000),
    )
    log_axis(right.yaxis)
    legend_below(figure)

    def update(rho: float, outcome: str) -> str:
        v_a, c, v_ab = moments[outcome]
        at = np.append(grid, rho)
        variance = v_a + 2 * at * c + at**2 * v_ab
        error = errors[outcome][0] + rho * errors[outcome][1]
        bars.set_data(np.histogram(np.clip(error, edges[0], edges[-1]), edges)[0])
        curve.set_data(grid, variance[:-1] / v_a)
        dot.set_data([rho], [variance[-1] / v_a])
        return tr(
            "At ρ = {rho:.2f} the CV of the total is {cv:.2f}%, and the variance is {ratio:.2f} "
            "times the screening estimator's. The best ρ is {best:.2f}.",
            rho=rho, cv=np.sqrt(variance[-1]), ratio=variance[-1] / v_a,
            best=max(0, min(1, -c / v_ab)),
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "rho": slider(tr("Weight on the area frame's overlap, ρ"), 0.2, 0, 1, 0.01),
            "outcome": menu(tr("Outcome"), moments),
        },
        update,
        [bars, zero, curve, dot],
        tr("A histogram of the total's error in 150 samples, beside its variance against rho."),
    )


def list_cutoff() -> Explorer:
    """The size from which a farm goes on the list, against the CV."""
    frame = _Frame()
    cutoffs = [10, 20, 50, 100, 200, 500, 1000, 2000, 5000]
    pigs = frame.farms["pigs"].to_numpy()
    totals = np.bincount(frame.farms["province"].cat.codes, pigs)
    national, provinces = [], []
    for cutoff in cutoffs:
        unlisted = frame.totals("pigs", ~frame.listed(cutoff))
        variance = np.bincount(frame.province, frame.covariance(unlisted, unlisted))
        national.append(100 * np.sqrt(variance.sum()) / totals.sum())
        provinces.append(100 * np.sqrt(variance) / totals)
    farms = [int(frame.listed(cutoff).sum()) for cutoff in cutoffs]
    shares = [pigs[frame.listed(cutoff)].sum() / pigs.sum() for cutoff in cutoffs]

    figure, (left, right) = canvas(2)
    left.plot(farms, national, **MODEL.curve(marker="o", ms=3), label=tr("nation"))
    (dot,) = left.plot([], [], **MODEL.points(10))
    label_axes(
        left,
        tr("Farms on the list"),
        tr("CV of total pigs (%)"),
        tr("Simulated data"),
        ylim=(0, None),
    )
    log_axis(left.xaxis)
    (dots,) = right.plot([], [], **PURPLE.points(), label=tr("provinces"))
    right.axhline(15, **GUIDE, label="15%")
    label_axes(
        right, tr("Pigs in the province (thousands)"), tr("CV (%)"), xlim=(1, 400), ylim=(1, 600)
    )
    log_axis(right.xaxis)
    log_axis(right.yaxis)
    legend_below(figure)

    def update(cutoff: int) -> str:
        i = cutoffs.index(cutoff)
        dot.set_data([farms[i]], [national[i]])
        dots.set_data(totals / 1000, provinces[i])
        return tr(
            "The list has {farms:,} farms, with {share:.0%} of the pigs. The national CV is "
            "{cv:.1f}%. The CV is under 15% in {precise} of the {provinces} provinces.",
            farms=farms[i], share=shares[i], cv=national[i], precise=np.sum(provinces[i] < 15),
            provinces=len(totals),
        )  # fmt: skip

    return Explorer(
        figure,
        {"cutoff": steps(tr("List farms with at least (registered pigs)"), 2000, cutoffs)},
        update,
        [dot, dots],
        tr("The national CV against the length of the list, beside each province's CV."),
    )


def refusals() -> Explorer:
    """The refusal rate against the error of the unlisted farms' total, adjusted or not."""
    frame, rng, samples = _Frame(), np.random.default_rng(2018), 60
    pigs = frame.totals("pigs", ~frame.listed(100))
    start = (np.cumsum(frame.M) - frame.M)[:, None]
    y = pigs[start + rng.integers(frame.M[:, None], size=(samples, len(frame.M), 5))]
    luck, base = rng.random(y.shape), frame.M / 5
    # Zones are merged within provinces, so that every group keeps some respondents.
    groups = np.eye(frame.province.max() + 1)[frame.province] * base[:, None]
    kinds = {phrase("at random"): 0.0, phrase("more often with more pigs"): 0.5}
    relative = {name: refusal_chance(y, 0.01, power) / 0.01 for name, power in kinds.items()}

    figure, (panel,) = canvas()
    panel.axhline(0, **TRUTH.curve(linewidth=1), label=tr("truth"))
    (raw,) = panel.plot([], [], **DIRECT.points(4), label=tr("not adjusted"))
    (fixed,) = panel.plot([], [], **MODEL.points(), label=tr("adjusted"))
    label_axes(
        panel, tr("Sample"), tr("Error in unlisted farms' pigs (%)"), tr("Simulated data"),
        xlim=(-1, samples), ylim=(-75, 25),
    )  # fmt: skip
    legend_below(figure)

    def update(rate: int, who: str) -> str:
        answered = luck >= np.minimum(rate / 100 * relative[who], 0.9)
        seen = np.einsum("szk,szk->sz", y, answered) @ groups
        alpha1 = 5 * groups.sum(axis=0) / (answered.sum(axis=2) @ groups)
        errors = [100 * (each.sum(axis=1) / pigs.sum() - 1) for each in (seen, alpha1 * seen)]
        raw.set_data(range(samples), errors[0])
        fixed.set_data(range(samples), errors[1])
        return tr(
            "With {rate}% of segments refusing, the average error is {raw:+.0f}% without the "
            "adjustment and {adjusted:+.0f}% with it.",
            rate=rate, raw=errors[0].mean(), adjusted=errors[1].mean(),
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "rate": counter(tr("Segments that refuse (%)"), 10, 0, 40),
            "who": menu(tr("They refuse"), kinds),
        },
        update,
        [raw, fixed],
        tr("The error in 60 samples, with and without the adjustment for refusals."),
        stops={"rate": [30]},
    )
