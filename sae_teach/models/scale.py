"""Move an outcome onto a transformed scale."""

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._types import FloatArray
from sae_teach.models.transformations import (
    Identity,
    Transformation,
    box_cox_in_units,
    transformation,
)


def check_domain(
    y: FloatArray, outcome: str, areas: pd.Index, name: str | None,
    lam: float | None, shift: float, ends_allowed: bool,
) -> None:  # fmt: skip
    """Every direct estimate needs a finite T(y) and, for the delta method, a finite slope."""
    if name in ("arcsine", "logit"):
        checks.refuse(
            (y < 0) | (y > 1),
            areas,
            "Column {outcome!r} is outside the domain of the {name} transformation for {where}. "
            "It takes proportions from 0 to 1: divide percentages by 100.",
            outcome=outcome,
            name=name,
        )
        if not ends_allowed:
            checks.refuse(
                (y == 0) | (y == 1),
                areas,
                "Column {outcome!r} is outside the domain of the {name} transformation for "
                '{where}. For proportions of exactly 0 or 1, use transform="arcsine" with n_eff.',
                outcome=outcome,
                name=name,
            )
    elif name is not None:
        argument, added = ("lam", lam) if name == "log_shift" else ("shift", shift)
        if added is not None:
            checks.refuse(
                y + added <= 0,
                areas,
                "Column {outcome!r} is outside the domain of the {name} transformation for "
                "{where}. Every y + {argument} must be above 0: any {argument} over {least:g} "
                "will do.",
                outcome=outcome,
                name=name,
                argument=argument,
                least=0.0 - np.nanmin(y),
            )


def working_scale(name: str | None, lam: float | None, shift: float, unit: float) -> Transformation:
    if name is None:
        return Identity("identity")
    if name == "box_cox" and lam is not None:
        return box_cox_in_units(lam, shift, unit)
    return transformation(name, lam, shift=shift)


def usual_box_cox(
    T: Transformation, beta: FloatArray, constant: FloatArray | None
) -> tuple[float, float, FloatArray]:
    """Box-Cox of y is stretch z + origin, with z that of y / unit. Returns those, and its beta."""
    unit = getattr(T, "unit", 1.0)
    if unit == 1 or constant is None:
        return 1.0, 0.0, beta
    stretch, origin = unit**T.lam, float(transformation("box_cox", T.lam).forward(unit))
    return stretch, origin, stretch * beta + origin * constant


def delta_method(T: Transformation, y: FloatArray, psi: FloatArray) -> tuple[FloatArray, ...]:
    """The transformed estimates and their approximate variances."""
    return T.forward(y), T.derivative(y) ** 2 * psi
