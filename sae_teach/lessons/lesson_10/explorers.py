"""Lesson 10: choosing a scale, and coming back from it."""

import numpy as np

from sae_teach._language import phrase, tr
from sae_teach._results import Z95
from sae_teach.data import load
from sae_teach.design import direct, smooth_variances, stratified_sample
from sae_teach.lessons._controls import menu, slider
from sae_teach.lessons._schools import SEED
from sae_teach.lessons.explorer import Explorer
from sae_teach.models import transformation
from sae_teach.models.area.prediction import eblup
from sae_teach.models.area.profile import Profile
from sae_teach.models.scale import delta_method, working_scale
from sae_teach.plots.quantiles import qq_points
from sae_teach.plots.style import (
    DIRECT,
    GUIDE,
    MODEL,
    PURPLE,
    SYNTHETIC,
    TRUTH,
    canvas,
    label_axes,
    legend_below,
)


def _income_models() -> dict[str, Profile]:
    """Three models for lesson 10's sample, each with one standardised covariate."""
    people = load("incomes")
    by_state = people.groupby("state")
    N, education = by_state.size(), by_state["education"].mean()
    sample = stratified_sample(people, "state", fraction=0.05, minimum=5, seed=SEED)
    table = direct(sample, "income", area="state", stratum="state", fpc="fpc").table.assign(N=N)
    mean, psi = table["estimate"], smooth_variances(table, size="N", method="pooled_cv")
    choices = {
        phrase("total income on log(people)"): (N * mean, N**2 * psi, np.log(N)),
        phrase("total income on people"): (N * mean, N**2 * psi, N),
        phrase("mean income on education"): (mean, psi, education),
    }
    models = {}
    for name, (y, variance, x) in choices.items():
        X = np.column_stack([np.ones(len(x)), (x - x.mean()) / x.std()])
        unit = float(np.exp(np.log(y).mean()))
        models[name] = Profile("box_cox", y.to_numpy(), X, variance.to_numpy(), 0.0, unit)
    return models


def box_cox_lambda() -> Explorer:
    """Box-Cox's λ against the transformed data, the Q-Q plot and the profile likelihood."""
    models = _income_models()

    figure, (left, middle, right) = canvas(3)
    (cloud,) = left.plot([], [], **DIRECT.points(4), label=tr("direct estimates"))
    (line,) = left.plot([], [], **SYNTHETIC.curve(), label=tr("fitted line"))
    label_axes(
        left, tr("Covariate (standardised)"), tr("T(y) (standardised)"), tr("Transformed data"),
        xlim=(-3.5, 4), ylim=(-7, 6),
    )  # fmt: skip
    middle.axline((0, 0), slope=1, **GUIDE)
    (quantiles,) = middle.plot([], [], **MODEL.points(4))
    label_axes(
        middle, tr("Expected if normal"), tr("Residuals (standardised)"), tr("Q-Q plot"),
        xlim=(-2.7, 2.7), ylim=(-6, 6),
    )  # fmt: skip
    right.axhline(-(Z95**2) / 2, **PURPLE.curve(linewidth=1), label=tr("95% cut-off for λ"))
    (profile,) = right.plot([], [], **MODEL.curve())
    cursor = right.axvline(0, **GUIDE | {"linewidth": 2})
    label_axes(
        right, "λ", tr("Log-likelihood, below its peak"), tr("Profile"), xlim=(-2, 2), ylim=(-75, 3)
    )
    legend_below(figure)
    curves = {name: each.curve - each.curve.max() for name, each in models.items()}

    def update(lam: float, model: str) -> str:
        chosen = models[model]
        T = working_scale("box_cox", lam, 0.0, chosen.unit)
        z, psi = delta_method(T, chosen.y, chosen.psi)
        fit = eblup(z, chosen.X, psi, "ml")
        x, order = chosen.X[:, 1], np.argsort(chosen.X[:, 1])
        cloud.set_data(x, (z - z.mean()) / z.std())
        line.set_data(x[order], (fit.synthetic[order] - z.mean()) / z.std())
        quantiles.set_data(*qq_points((z - fit.synthetic) / np.sqrt(fit.sigma2_u + psi)))
        profile.set_data(curves[model].index, curves[model])
        cursor.set_xdata([lam, lam])
        drop = chosen.curve.max() - chosen.loglik(lam)
        if abs(chosen.best) == 2:
            verdict = tr("That is the edge of the range, so the profile is no guide.")
        elif drop <= Z95**2 / 2:
            verdict = tr("This λ is inside the 95% interval.")
        else:
            verdict = tr("This λ is outside the 95% interval.")
        return tr(
            "At λ = {lam:.2f} the log-likelihood is {drop:.1f} below its highest point, at "
            "λ = {best:.2f}. {verdict}",
            lam=lam, drop=abs(drop), best=chosen.best, verdict=verdict,
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "lam": slider(tr("Box-Cox λ (1 = none, 0 = log)"), 1, -2, 2, 0.05),
            "model": menu(tr("Model"), models),
        },
        update,
        [cloud, line, quantiles, profile, cursor],
        tr(
            "Transformed state incomes against a covariate, a Q-Q plot, and the profile likelihood."
        ),
        stops={"lam": [0, 0.8]},
    )


def back_transformation() -> Explorer:
    """The naive and the corrected way back, as the uncertainty on the transformed scale grows."""
    centre, grid = 1000.0, np.linspace(0, 1, 51)
    half = np.random.default_rng(SEED).standard_normal(10_000)
    noise = np.concatenate([half, -half])
    scales = {phrase("log"): transformation("log"), phrase("square root"): transformation("sqrt")}
    edges = np.arange(25, 4000, 50)

    def truths(scale: str, spread: float) -> tuple[np.ndarray, float]:
        """Simulated true values around one prediction, and the corrected estimate."""
        T = scales[scale]
        z, sd = T.forward(centre), spread * centre * T.derivative(centre)
        theta = T.inverse(z + sd * noise)
        return theta[theta > 0], float(T.inverse_mean(z, sd**2))

    biases = {}
    for name in scales:
        means = [(theta.mean(), fixed) for theta, fixed in (truths(name, s) for s in grid)]
        biases[name] = 100 * np.array([(centre / m - 1, fixed / m - 1) for m, fixed in means]).T

    figure, (left, right) = canvas(2)
    bars = left.stairs(np.zeros(len(edges) - 1), edges, fill=True, color="#bbbbbb")
    naive = left.axvline(centre, **PURPLE.curve(), label=tr("naive"))
    corrected = left.axvline(centre, **MODEL.curve(linewidth=3), label=tr("corrected"))
    true_mean = left.axvline(centre, **TRUTH.curve(linewidth=1.2), label=tr("mean of the truths"))
    label_axes(
        left, tr("True income (dollars a week)"), tr("Areas, relative to the tallest bar"),
        tr("Areas with one prediction (simulated data)"), xlim=(0, 4000), ylim=(0, 1.05),
    )  # fmt: skip
    lines = [right.plot([], [], **look.curve())[0] for look in (PURPLE, MODEL)]
    cursor = right.axvline(0, **GUIDE | {"linewidth": 2})
    label_axes(
        right, tr("Uncertainty left"), tr("Relative bias (%)"),
        tr("Against the mean of the truths"), xlim=(0, 1), ylim=(-42, 5),
    )  # fmt: skip
    legend_below(figure)

    def update(spread: float, scale: str) -> str:
        theta, fixed = truths(scale, spread)
        counts = np.histogram(theta, edges)[0]
        bars.set_data(counts / counts.max())
        corrected.set_xdata([fixed, fixed])
        true_mean.set_xdata([theta.mean()] * 2)
        for line, values in zip(lines, biases[scale], strict=True):
            line.set_data(grid, values)
        cursor.set_xdata([spread, spread])
        return tr(
            "The truths average {mean:,.0f} dollars. The naive estimate is {naive:,.0f}, which is "
            "{shortfall:.1%} too low; the corrected one is {corrected:,.0f}.",
            mean=theta.mean(), naive=centre, shortfall=1 - centre / theta.mean(), corrected=fixed,
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "spread": slider(tr("Uncertainty left (roughly a CV)"), 0.5, 0.1, 1, 0.02),
            "scale": menu(tr("Transformation"), scales),
        },
        update,
        [bars, naive, corrected, true_mean, *lines, cursor],
        tr("A histogram of true values with two estimates of their mean, beside each one's bias."),
        stops={"spread": [0.2, 0.4]},
    )
