"""Lesson 09: covariates, variances and the national map, in a simulated Mexico."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from sae_teach._checks import quiet
from sae_teach._language import phrase, tr
from sae_teach._types import FloatArray
from sae_teach.data import load, mexico_simulated, mexico_survey_simulated
from sae_teach.design import direct, smooth_variances
from sae_teach.lessons._controls import counter, menu, slider, switch
from sae_teach.lessons.explorer import Explorer
from sae_teach.models import fay_herriot
from sae_teach.models.area.area_variance import log_likelihood
from sae_teach.models.area.prediction import eblup
from sae_teach.models.diagnostics import variance_inflation
from sae_teach.plots.map_layers import class_layer, class_legend
from sae_teach.plots.style import (
    DIRECT,
    GUIDE,
    MODEL,
    PURPLE,
    SKY,
    canvas,
    label_axes,
    legend_below,
    log_axis,
)

_REAL = ["mobile_phone", "internet", "gas_cooking", "employed", "non_farm_work"]
_FORMULA = f"estimate ~ {' + '.join(_REAL)}"


@cache
def _municipalities() -> pd.DataFrame:
    """Lesson 09's census and direct estimates, with each kind of variance. Never changed."""
    census = mexico_simulated()
    design: Any = {"psu": ["psu", "dwelling"], "fpc": ["fpc1", "fpc2"]}
    sample = mexico_survey_simulated(census, seed=2010)
    with quiet():
        result = direct(
            sample, "income", area="code", stratum="region", areas=census.index, **design
        )
    table = result.table.join(census)
    table["the paper's"] = smooth_variances(table, method="root_n")
    table["log-linear"] = smooth_variances(table, n="n_psu", method="log_linear")
    return table.assign(**{"pooled CV": smooth_variances(table, n="n_psu", method="pooled_cv")})


def _rmse(estimate: FloatArray, table: pd.DataFrame) -> list[float]:
    """In the sampled municipalities, and in the others."""
    squares, sampled = (estimate - table["truth"].to_numpy()) ** 2, table["n"].to_numpy() > 0
    return [float(np.sqrt(squares[group].mean())) for group in (sampled, ~sampled)]


def covariate_choice() -> Explorer:
    """Covariates on and off, against AIC, VIF and the true RMSE."""
    table = _municipalities()
    names = [*_REAL, "television", "secondary_school", "over_65"]
    s, z = table["n"].to_numpy() > 0, np.sqrt(table["estimate"].to_numpy())
    psi = table["pooled CV"].to_numpy() / (4 * z**2)
    standard = (table[names] - table[names].mean()) / table[names].std()

    def fit(chosen: list[str]) -> tuple[float, list[float]]:
        X = np.column_stack([np.ones(len(z)), standard[chosen]])
        model = eblup(z, X, psi, "ml")
        aic = 2 * (X.shape[1] + 1) - 2 * log_likelihood(model.sigma2_u, z[s], X[s], psi[s])
        return aic, _rmse(model.estimate**2 + model.g1, table)

    reference, reference_errors = fit(_REAL)
    figure, (left, right) = canvas(2, height=3.6)
    left.set_title(" ")  # keeps room for the AIC
    aic_text = left.text(0, 1.03, "", transform=left.transAxes, size=11)
    vif_bars = left.barh(names, np.zeros(len(names)), color=SKY.colour)
    left.axvline(10, **GUIDE)
    left.invert_yaxis()
    label_axes(left, tr("Variance inflation factor (VIF)"), xlim=(0, 14))
    vif_texts = [left.text(0, row, "", va="center") for row in range(len(names))]
    error_bars = right.bar([tr("sampled"), tr("unsampled")], [0, 0], color=SKY.colour, zorder=1)
    marks = []
    for chosen, style in [([], "--"), (_REAL, ":")]:
        marks.append(right.hlines(fit(chosen)[1], [-0.45, 0.55], [0.45, 1.45], "black", ls=style))
    right.text(1, fit([])[1][1] + 40, tr("no covariate"), ha="center")
    true_five = right.text(1, reference_errors[1] + 60, tr("the true five"), ha="center")
    label_axes(
        right, tr("Municipalities"), tr("True RMSE (pesos)"), tr("Simulated data"), ylim=(0, 2800)
    )

    def update(**on: bool) -> str:
        chosen = [name for name in names if on[name]]
        (aic, errors), vif = fit(chosen), variance_inflation(standard.loc[s, chosen])
        aic_text.set_text(tr("AIC minus that of the true five: {gap:+.1f}", gap=aic - reference))
        for bar, text, name in zip(vif_bars, vif_texts, names, strict=True):
            bar.set_width(vif.get(name, 0))
            text.set_x(min(bar.get_width(), 12.5) + 0.2)
            text.set_text(f"{bar.get_width():.1f}" if on[name] else tr("not in the model"))
        for bar, error in zip(error_bars, errors, strict=True):
            bar.set_height(error)
        return tr(
            "The AIC is {gap:+.1f} from that of the five true covariates, and the "
            "largest VIF is {vif:.1f}. The true RMSE is {sampled:,.0f} pesos "
            "in sampled municipalities and {others:,.0f} in the others.",
            gap=aic - reference, vif=max(vif, default=1), sampled=errors[0], others=errors[1],
        )  # fmt: skip

    return Explorer(
        figure,
        {name: switch(name, name in _REAL[:2]) for name in names},
        update,
        [aic_text, *vif_bars, *vif_texts, *error_bars, *marks, true_five],
        tr("The AIC, and bars of each covariate's VIF and of the true RMSE."),
    )


def smoothed_variances() -> Explorer:
    """From raw variances to smoothed ones, against the true RMSE."""
    table = _municipalities()
    methods = [phrase("pooled CV"), phrase("log-linear"), phrase("the paper's")]
    shares = np.linspace(0, 1, 11)
    y, X = table["estimate"].to_numpy(), np.column_stack([np.ones(len(table)), table[_REAL]])
    several = table["n_psu"].to_numpy() > 1

    def variances(share: float, method: str) -> FloatArray:
        smooth = table[method].to_numpy()
        return share * smooth + (1 - share) * np.where(several, table["mse"], smooth)

    def error(share: float, method: str) -> float:
        model = eblup(np.sqrt(y), X, variances(share, method) / (4 * y), "reml")
        return float(
            np.sqrt(np.mean((model.estimate**2 + model.g1 - table["truth"])[several] ** 2))
        )

    curves = {method: [error(share, method) for share in shares] for method in methods}
    figure, (left, right) = canvas(2)
    psus = table["n_psu"] * np.random.default_rng(1).uniform(0.93, 1.07, len(table))
    (dots,) = left.plot([], [], **DIRECT.points(3, alpha=0.6))
    label_axes(left, tr("PSUs sampled"), tr("CV given to the model (%)"), tr("Simulated data"))
    left.set(xlim=(0.8, 160), ylim=(0, 75))
    log_axis(left.xaxis)
    for (method, curve), look in zip(curves.items(), (MODEL, PURPLE, SKY), strict=True):
        right.plot(shares, curve, **look.curve(), label=tr(method))
    (dot,) = right.plot([], [], "o", color="black", markersize=8)
    label_axes(
        right, tr("Share of smoothing"), tr("True RMSE (pesos)"), tr("With two PSUs or more")
    )
    legend_below(figure)

    def update(share: float, method: str) -> str:
        cv, rmse = 100 * np.sqrt(variances(share, method)) / y, curves[method][round(10 * share)]
        dots.set_data(psus, np.minimum(cv, 74))
        dot.set_data([share], [rmse])
        two = cv[table["n_psu"] == 2]
        return tr(
            "Municipalities with two PSUs get CVs from {low:.0f}% to {high:.0f}%. "
            "The true RMSE of those with two or more is {rmse:,.0f} pesos.",
            low=two.min(), high=two.max(), rmse=rmse,
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "share": slider(tr("Smoothing (0 = raw, 1 = smoothed)"), 0, 0, 1, 0.1),
            "method": menu(tr("Method"), methods),
        },
        update,
        [dots, dot],
        tr("Each municipality's CV against its number of PSUs, beside the true RMSE."),
    )


def national_map() -> Explorer:
    """The municipalities that pass a limit on the CV."""
    table, shapes = _municipalities(), load("mexico_municipalities")
    model = fay_herriot(table, _FORMULA, variance="pooled CV", transform="sqrt").table
    tables = {"Fay-Herriot": model, phrase("direct"): table}
    colours = {tr("published"): MODEL.colour, tr("withheld"): DIRECT.colour, tr("no CV"): "#e8e8e8"}
    figure, (panel,) = canvas(height=4.3, width=7)
    layer = class_layer(panel, shapes, tr("Which are published (simulated data)"), colours)
    layer.shapes.set(linewidth=0, antialiased=False)  # 2,465 outlines would double the time
    legend_below(figure, class_legend(colours, missing=False))

    def update(limit: int, estimator: str) -> str:
        cv = 100 * tables[estimator]["cv"].to_numpy()
        layer.show(np.select([cv < limit, cv >= limit], [0, 1], 2))
        share = table["dwellings"][cv < limit].sum() / table["dwellings"].sum()
        return tr(
            "With a limit of {limit}%, {count:,} of the {total:,} municipalities "
            "are published, with {share:.0%} of the dwellings.",
            limit=limit, count=np.sum(cv < limit), total=len(cv), share=share,
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "limit": counter(tr("Publish if the CV is under (%)"), 25, 10, 50),
            "estimator": menu(tr("Estimator"), tables),
        },
        update,
        [layer.shapes],
        tr("A map of Mexico's municipalities, published or withheld."),
        stops={"limit": [14, 35, 45]},
    )
