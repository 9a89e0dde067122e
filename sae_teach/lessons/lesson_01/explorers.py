"""Lesson 01: what the sample's size and its probabilities do to a direct estimate."""

import numpy as np

from sae_teach._language import phrase, tr
from sae_teach.lessons._controls import menu, slider, steps
from sae_teach.lessons._schools import SEED, Schools
from sae_teach.lessons.explorer import Explorer
from sae_teach.plots.style import DIRECT, MODEL, TRUTH, canvas, label_axes, legend_below, log_axis

_SAMPLES = 1000


def sample_size() -> Explorer:
    """Estimates for the state and for one county over many samples, as the sample grows."""
    schools = Schools()
    sizes = [50, 75, 100, 150, 200, 300, 400, 600, 800, 1200, 1600, 2000]
    counties = ["Santa Cruz", "Mono", "Fresno", "Los Angeles"]
    rng = np.random.default_rng(SEED)
    # The first n schools of a shuffled list are a simple random sample of size n.
    rows = np.array([rng.choice(len(schools.score), sizes[-1], False) for _ in range(_SAMPLES)])
    scores, last = schools.score[rows], np.array(sizes) - 1
    state = scores.cumsum(axis=1)[:, last] / sizes - schools.score.mean()
    errors, true_size = {}, {}
    for name in counties:
        d = schools.names.get_loc(name)
        inside = schools.county[rows] == d
        n_d = inside.cumsum(axis=1)[:, last]
        means = (scores * inside).cumsum(axis=1)[:, last] / np.where(n_d > 0, n_d, np.nan)
        errors[name], true_size[name] = means - schools.truth[d], schools.N[d]

    figure, panels = canvas(2, sharey=True)
    shown = np.arange(200)
    dots = [panel.plot([], [], **DIRECT.points(3), label=tr("direct"))[0] for panel in panels]
    zeros = [panel.axhline(0, **TRUTH.curve(linewidth=1), label=tr("truth")) for panel in panels]
    (gaps,) = panels[1].plot([], [], "|", color="#666666", label=tr("no school sampled"))
    xlabel, limits = tr("Sample (the first 200)"), {"xlim": (-3, 202), "ylim": (-370, 260)}
    label_axes(panels[0], xlabel, tr("Estimate − truth (points)"), tr("The whole state"), **limits)
    label_axes(panels[1], xlabel, "", tr("The chosen county"), **limits)
    legend_below(figure)

    def update(n: int, county: str) -> str:
        whole, part = state[:, sizes.index(n)], errors[county][:, sizes.index(n)]
        found = part[~np.isnan(part)]
        for marks, error in zip(dots, (whole, part), strict=True):
            marks.set_data(shown, error[shown])
        gaps.set_data(shown, np.where(np.isnan(part[shown]), -350, np.nan))
        return tr(
            "With {n:,} schools the state's RMSE is {state_rmse:.1f} points. "
            "{county} ({size:,} schools) gets no school at all in "
            "{missed:.0%} of {samples:,} samples; in the rest its RMSE is {rmse:.1f} points.",
            n=n, state_rmse=np.sqrt(np.mean(whole**2)), county=county, size=true_size[county],
            missed=1 - len(found) / _SAMPLES, samples=_SAMPLES, rmse=np.sqrt(np.mean(found**2)),
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "n": steps(tr("Schools in the sample, n"), 200, sizes),
            "county": menu(tr("County"), counties),
        },
        update,
        [*dots, *zeros, gaps],
        tr("The error in each of 200 samples, for the state and for one county."),
    )


def size_measure() -> Explorer:
    """Sampling in proportion to size against equal probabilities, as the size measure worsens."""
    schools = Schools().table.dropna(subset="enrolment")
    enrolment, N, draws = schools["enrolment"].to_numpy(), len(schools), 100
    outcomes = {
        phrase("students tested"): schools["tested"],
        phrase("school score"): schools["score"],
    }
    shares = {name: (y / y.sum()).to_numpy() for name, y in outcomes.items()}
    rng = np.random.default_rng(SEED)
    disturbance, shown = rng.standard_normal(N), rng.choice(N, 500, replace=False)
    # Sorted positions make the search fast; `owner` deals them back out to the samples.
    positions = np.sort(rng.random(_SAMPLES * draws))
    owner = rng.permutation(np.repeat(np.arange(_SAMPLES), draws))
    edges = np.arange(-41, 42, 2)

    def study(share: np.ndarray, p: np.ndarray) -> tuple[np.ndarray, float]:
        """The histogram of the total's error, and its exact standard error, both in percent."""
        picked = np.searchsorted(np.cumsum(p)[:-1], positions)
        error = 100 * (np.bincount(owner, (share / p)[picked]) / draws - 1)
        heights = 100 * np.histogram(np.clip(error, -40, 40), edges)[0] / _SAMPLES
        return heights, 100 * np.sqrt(np.sum(p * (share / p - 1) ** 2) / draws)

    equal = {name: study(share, np.full(N, 1 / N)) for name, share in shares.items()}

    figure, (left, right) = canvas(2)
    (cloud,) = left.plot([], [], **MODEL.points(3, alpha=0.5))
    left.plot([0.03, 20], [0.03, 20], **TRUTH.curve(linewidth=1), label=tr("exactly proportional"))
    label_axes(
        left, tr("Size measure (1 = average)"), tr("Outcome (1 = average)"),
        tr("500 schools (noise: simulated data)"), xlim=(0.03, 20), ylim=(0.1, 8),
    )  # fmt: skip
    log_axis(left.xaxis)
    log_axis(left.yaxis)
    empty = np.zeros(len(edges) - 1)
    by_size = right.stairs(
        empty, edges, fill=True, color=MODEL.colour, label=tr("proportional to size")
    )
    by_lot = right.stairs(empty, edges, color=DIRECT.colour, lw=2, label=tr("equal probabilities"))
    label_axes(
        right, tr("Error in the estimated total (%)"), tr("Share of 1,000 samples (%)"),
        tr("Samples of 100 draws"), xlim=(-42, 42), ylim=(0, 65),
    )  # fmt: skip
    legend_below(figure)

    def update(noise: float, outcome: str) -> str:
        size = enrolment * np.exp(noise * disturbance)
        p, share = size / size.sum(), shares[outcome]
        heights, error = study(share, p)
        cloud.set_data(N * p[shown], N * share[shown])
        by_size.set_data(heights)
        by_lot.set_data(equal[outcome][0])
        return tr(
            "The correlation of size with {outcome} is {correlation:.2f}. The "
            "total's standard error is {by_size:.1f}% when drawing by size, against "
            "{equal:.1f}% with equal probabilities.",
            outcome=tr(outcome), correlation=np.corrcoef(p, share)[0, 1], by_size=error,
            equal=equal[outcome][1],
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "noise": slider(tr("Noise added to log enrolment"), 0, 0, 1.2, 0.05),
            "outcome": menu(tr("Outcome to total"), outcomes),
        },
        update,
        [cloud, by_size, by_lot],
        tr(
            "Outcome against size measure, beside histograms of the total's error under two "
            "designs."
        ),
        stops={"noise": [0.65, 1]},
    )
