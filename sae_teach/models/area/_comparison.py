"""Fit the same data under several transformations, and lay the results side by side."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import phrase, tr
from sae_teach.models.area._fay_herriot import fay_herriot
from sae_teach.models.area._selection import select_covariates
from sae_teach.models.area.fit import FayHerriotFit
from sae_teach.models.column_names import formula_of
from sae_teach.models.diagnostics import shapiro
from sae_teach.models.transformations import NAMES

_COLUMNS = ["covariates", "lam", "aic", "normality_p", "cv_sampled", "cv_unsampled", "note"]
_BASELINES = [phrase("direct"), phrase("intercept only"), phrase("untransformed")]


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """The outcome of `compare_transformations`.

    Attributes
    ----------
    table : DataFrame
        One row per model: the number of ``covariates``, ``lam``, ``aic`` (with the Jacobian, so
        that the rows compare), the Shapiro-Wilk ``normality_p`` of the residuals, the mean
        estimated CV of the sampled and the unsampled areas, and any warning or error as a ``note``.
    fits : dict of FayHerriotFit
    """

    table: pd.DataFrame
    fits: dict[str, FayHerriotFit]

    def __repr__(self) -> str:
        formats = {"lam": "{:.3g}".format, "aic": "{:.1f}".format, "covariates": "{:.0f}".format}
        shown = self.table.drop(columns="note").rename({label: tr(label) for label in _BASELINES})
        notes = self.table["note"].set_axis(shown.index)
        text = shown.to_string(formatters=formats, float_format="{:.3f}".format, na_rep="")
        lines = [f"{name}: {note.split('. ')[0]}." for name, note in notes.items() if note]
        return "\n".join([text, *lines])


def compare_transformations(
    data: pd.DataFrame,
    y: str,
    candidates: Iterable[Hashable],
    *,
    variance: str | float,
    area: str | None = None,
    transforms: Iterable[str] = ("log", "log_shift", "box_cox", "dual"),
    select: str | None = "each",
    criterion: str = "aic",
    complete: str | None = None,
) -> Comparison:
    """Compare the direct estimates and Fay-Herriot models on several scales, all fitted by ML.

    The rows are "direct", "intercept only", "untransformed" and then each of `transforms`. One
    that the data do not allow gets a note in place of a fit. A smaller estimated CV is not
    evidence of a smaller error: see lesson 11.

    Parameters
    ----------
    data, y, variance, area, complete
        As for `fay_herriot`.
    candidates : list
        The names of the possible covariates.
    select : {"each", "once", None}
        Choose covariates stepwise on each scale; once, untransformed; or use them all.
    criterion : {"aic", "bic", "lr"}

    Examples
    --------
    >>> import sae_teach as sae
    >>> milk = sae.load("milk").astype({"major_area": str}).eval("psi = std_error ** 2")
    >>> found = compare_transformations(milk, "spending", ["major_area"], variance="psi")
    >>> round(float(found.table.loc["untransformed", "aic"]), 2)
    -15.54
    """
    if select is not None:
        checks.one_of("select", select, ["each", "once"])
    candidates = [candidates] if isinstance(candidates, str) else list(candidates)
    transforms = [transforms] if isinstance(transforms, str) else list(transforms)
    for name in transforms:
        checks.one_of("transforms", name, NAMES)
    shared: Any = {"variance": variance, "area": area, "complete": complete}

    def chosen(transform: Any) -> list[Hashable]:
        options = shared | {"criterion": criterion, "transform": transform}
        return select_covariates(data, y, candidates, **options).covariates

    plain = list(candidates) if select is None else chosen(None)
    fits, rows = {}, {}
    for label in ["intercept only", "untransformed", *map(str, transforms)]:
        transform = label if label in NAMES else None
        try:
            with checks.quiet() as notes:
                names = chosen(transform) if transform and select == "each" else plain
                names = [] if label == "intercept only" else names
                fit = fay_herriot(
                    data, formula_of(y, names), method="ml", transform=transform, **shared
                )
        except ValueError as error:
            if transform is None:
                raise
            rows[label] = [*[np.nan] * 6, str(error)]
            continue
        fits[label], sampled = fit, fit.table["direct"].notna()
        normality = shapiro(fit._sampled()[0]["residual"].to_numpy())[1]
        cvs = [fit.table.loc[group, "cv"].mean() for group in (sampled, ~sampled)]
        lam = np.nan if fit.lam is None else fit.lam
        rows[label] = [len(names), lam, fit.aic, normality, *cvs, " ".join(map(str, notes))]

    own = fits["intercept only"].table
    direct = [*[np.nan] * 4, (np.sqrt(own["psi"]) / own["direct"].abs()).mean(), np.nan, ""]
    return Comparison(
        pd.DataFrame.from_dict({"direct": direct} | rows, "index", columns=_COLUMNS), fits
    )
