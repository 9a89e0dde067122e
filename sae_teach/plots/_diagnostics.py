"""Pictures of a model's residuals."""

from matplotlib.figure import Figure

from sae_teach._language import tr
from sae_teach.models import Diagnostics
from sae_teach.plots.quantiles import draw_qq
from sae_teach.plots.style import GUIDE, MODEL, PURPLE, canvas, finish, label_axes


def diagnostics(report: Diagnostics, *, title: str = "") -> Figure:
    """Q-Q plots of the residuals and the area effects, and residuals against fitted values."""
    if not isinstance(report, Diagnostics):
        raise ValueError("Pass the result of diagnose(fit).")
    values, size = report.residuals, 4 if len(report.residuals) < 200 else 2.5
    alpha = 0.7 if len(values) < 2500 else 0.25
    figure, (left, middle, right) = canvas(3, height=3.3)
    draw_qq(left, values["residual"], MODEL.points(size), tr("Residuals"), labelled=True)
    effects = values["area_effect"] if report.effects is None else report.effects
    draw_qq(middle, effects, PURPLE.points(size), tr("Area effects"), labelled=False)
    right.plot(values["fitted"], values["residual"], **MODEL.points(size, alpha=alpha))
    right.axhline(0, **GUIDE)
    right.locator_params(axis="x", nbins=4)
    label_axes(right, tr("Fitted value (model's scale)"), tr("Standardised residual"), tr("Spread"))
    what = tr("Q-Q plots of residuals and area effects, and residuals against fitted values.")
    return finish(figure, title, what)
