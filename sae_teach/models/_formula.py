"""Turn a formula into a checked, well-conditioned matrix of covariates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from formulaic import Formula, ModelSpec
from formulaic.errors import FormulaicError
from scipy.linalg import solve_triangular

from sae_teach import _checks as checks
from sae_teach._types import BoolArray, FloatArray

_COLLINEAR = 1e-8  # the share of a column's length that the earlier columns must leave over


@dataclass(frozen=True)
class Covariates:
    """The covariates, recombined so that the sampled rows' columns are orthonormal.

    Predictions are the same as with the user's columns, but no unit or offset can make the
    arithmetic inaccurate.
    """

    X: FloatArray
    names: list[str]
    to_user: FloatArray  # turns coefficients of X into coefficients of the user's columns
    constant: FloatArray | None  # coefficients of X that predict 1 everywhere, if there are any


def split_formula(formula: str) -> tuple[str, str]:
    """Separate the outcome's column from the right-hand side."""
    if not isinstance(formula, str) or "~" not in formula:
        raise ValueError(f"The formula must look like 'y ~ x1 + x2'; got {formula!r}.")
    text = formula.strip()
    if text.startswith("`") and "`" in text[1:]:
        outcome, _, rest = text[1:].partition("`")
        return outcome, rest.partition("~")[2]
    outcome, _, right = text.partition("~")
    if "(" in outcome:
        raise ValueError(
            f"The left of the formula must be a column, not {outcome.strip()!r}. "
            "To transform it use transform=, which converts the variances too."
        )
    return outcome.strip(), right


def read_covariates(
    data: pd.DataFrame, right: str, areas: pd.Index, sampled: BoolArray, spare: int
) -> Covariates:
    """Build the matrix. The sampled areas must outnumber its columns by `spare`."""
    raw, names, factors = _model_matrix(data, right, areas)
    for name, values in zip(names, raw.T, strict=True):
        problem = f"The covariate {name!r} is not a finite number"
        checks.refuse(~np.isfinite(values), areas, problem, "Correct the data or the formula.")
    for name, levels in factors.items():
        unseen = ~levels.isin(levels[sampled]).to_numpy()
        if unseen.any():
            problem = f"No sampled area has {name!r} equal to {checks.listing(levels[unseen])}"
            advice = "Merge that level with another, or drop the covariate."
            checks.refuse(unseen, areas, f"{problem}, which is needed", advice)
    if sampled.sum() < len(names) + spare:
        raise ValueError(
            f"Too few areas: {len(names)} coefficients ({checks.listing(names)}) need at least "
            f"{len(names) + spare} sampled areas, and there are {sampled.sum()}. Use fewer "
            "covariates, and check that none holds numbers stored as text."
        )
    return _orthonormal(raw, names, sampled)


def _model_matrix(
    data: pd.DataFrame, right: str, areas: pd.Index
) -> tuple[FloatArray, list[str], dict[str, pd.Series]]:
    try:
        terms = Formula(right)
        used = sorted(terms.required_variables)
    except (FormulaicError, SyntaxError) as error:
        raise ValueError(_unreadable(right, error)) from None

    columns = {}
    for name in used:
        values = checks.column(data, str(name)).reset_index(drop=True)
        advice = "Every area needs its covariates, sampled or not."
        checks.refuse(values.isna().to_numpy(), areas, f"The covariate {name!r} is missing", advice)
        if isinstance(values.dtype, pd.CategoricalDtype):
            values = values.cat.remove_unused_categories()
        columns[str(name)] = values
    frame = pd.DataFrame(columns, index=pd.RangeIndex(len(data)))
    try:
        with np.errstate(all="ignore"):
            matrix = terms.get_model_matrix(frame, context={}, output="numpy", na_action="ignore")
        spec = matrix.model_spec
        if not isinstance(spec, ModelSpec) or not spec.column_names:
            raise ValueError("it must give one set of one or more covariates")
        raw = np.asarray(matrix, dtype=float)
    except (FormulaicError, TypeError, ValueError) as error:
        raise ValueError(_unreadable(right, error)) from None

    written = [factor.expr for factor in spec.factor_contrasts]
    factors = {
        name: values
        for name, values in columns.items()
        if any(e in (name, f"C({name})", f"C(`{name}`)") for e in written)
    }
    return raw, list(spec.column_names), factors


def _unreadable(right: str, error: Exception) -> str:
    return (
        f"Cannot use {right.strip()!r} as the right of a formula: {str(error).splitlines()[0]} "
        "(a name with spaces goes between backticks, as in `mean age`)."
    )


def _orthonormal(raw: FloatArray, names: list[str], sampled: BoolArray) -> Covariates:
    to_user, centred = np.eye(len(names)), raw.copy()
    if (raw[:, 0] == 1).all():
        means = raw[sampled, 1:].mean(axis=0)
        centred[:, 1:] -= means
        to_user[0, 1:] = -means
    R = np.asarray(np.linalg.qr(centred[sampled], mode="r"))

    lengths = np.linalg.norm(centred[sampled], axis=0)
    rounding = 1e-13 * np.linalg.norm(raw[sampled], axis=0)
    redundant = np.abs(np.diag(R)) <= np.maximum(_COLLINEAR * lengths, rounding)
    if redundant.any():
        j = int(np.argmax(redundant))
        shares = np.abs(np.linalg.lstsq(R[:j, :j], R[:j, j])[0]) * lengths[:j]
        partners = [names[i] for i in range(j) if shares[i] > max(1e-6 * lengths[j], rounding[j])]
        relation = f"is collinear with {checks.listing(partners)}" if partners else "is constant"
        raise ValueError(
            f"The covariate {names[j]!r} {relation} in the sampled areas, so it adds nothing "
            "and its coefficient cannot be estimated. Remove it from the formula."
        )
    inverse = solve_triangular(R, np.eye(len(names)))
    X = centred @ inverse
    constant = X[sampled].sum(axis=0)
    spans_one = np.allclose(X @ constant, 1)
    return Covariates(X, names, to_user @ inverse, constant if spans_one else None)
