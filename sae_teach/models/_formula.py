"""Turn a formula into a checked, well-conditioned matrix of covariates."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from formulaic import Formula, ModelSpec
from formulaic.errors import FormulaicError

from sae_teach import _checks as checks
from sae_teach._language import phrase, tr
from sae_teach._types import BoolArray, FloatArray
from sae_teach._variances import counted_in_full, sampling_variances
from sae_teach.models.column_names import restored, with_placeholders

_COLLINEAR = 1e-8  # the share of a column's length that the earlier columns must leave over
_ROUNDING = 1e-13
_BLOCK = 1024
_UNSEEN = {
    "area": phrase(
        "No sampled area has {name!r} equal to {levels}, which is needed for {where}. Merge that "
        "level with another, or drop the covariate."
    ),
    "unit": phrase(
        "No sampled unit has {name!r} equal to {levels}, which is needed for {where}. Merge that "
        "level with another, or drop the covariate."
    ),
    "row": phrase(
        "No sampled row has {name!r} equal to {levels}, which is needed for {where}. Merge that "
        "level with another, or drop the covariate."
    ),
}
_TOO_FEW = {
    "area": phrase(
        "Too few areas: {count} coefficients ({names}) need at least {needed} sampled areas, and "
        "there are {found}. Use fewer covariates, and check that none holds numbers stored as "
        "text."
    ),
    "unit": phrase(
        "Too few units: {count} coefficients ({names}) need at least {needed} sampled units, and "
        "there are {found}. Use fewer covariates, and check that none holds numbers stored as "
        "text."
    ),
    "row": phrase(
        "Too few rows: {count} coefficients ({names}) need at least {needed} sampled rows, and "
        "there are {found}. Use fewer covariates, and check that none holds numbers stored as "
        "text."
    ),
}


@dataclass(frozen=True)
class Covariates:
    """The covariates, recombined so that the sampled rows' columns are orthonormal.

    Predictions are the same as with the user's columns, but no unit or offset can make the
    arithmetic inaccurate.
    """

    X: FloatArray
    raw: FloatArray  # the user's own columns
    names: list[str]
    to_user: FloatArray  # turns coefficients of X into coefficients of the user's columns
    constant: FloatArray | None  # coefficients of X that predict 1 everywhere, if there are any

    def estimates(self, beta: FloatArray, Q: FloatArray) -> dict[str, Any]:
        """The user's ``coefficients`` and ``std_errors``, from those of X and their covariance."""
        errors = np.sqrt(np.diag(self.to_user @ Q @ self.to_user.T))
        return {
            "coefficients": pd.Series(self.to_user @ beta, self.names, name="coefficient"),
            "std_errors": pd.Series(errors, self.names, name="std_error"),
        }


class ParsedFormula(NamedTuple):
    """A formula in which placeholders stand for the columns."""

    outcome: Any
    right: str
    names: dict[str, Hashable]


def parse_formula(formula: str, data: pd.DataFrame) -> ParsedFormula:
    text, names = with_placeholders(formula if isinstance(formula, str) else "", data)
    if "~" not in text:
        raise ValueError(f"The formula must look like 'y ~ x1 + x2'; got {formula!r}.")
    left, _, right = (part.strip() for part in text.partition("~"))
    if "(" in left:
        raise ValueError(
            f"The left of the formula must be a column, not {restored(left, names)!r}. "
            "To transform it use transform=, which converts the variances too."
        )
    return ParsedFormula(names.get(left, restored(left, names)), right, names)


def read_direct_estimates(data: pd.DataFrame, outcome: str, areas: pd.Index) -> FloatArray:
    y = checks.numbers(data, outcome, areas, missing=True)
    if np.isnan(y).all():
        raise ValueError(
            tr("Column {outcome!r} is missing for every area, so none is sampled.", outcome=outcome)
        )
    return y


def read_areas(
    data: pd.DataFrame, formula: str, variance: str | float, area: str | None, complete: str | None
) -> tuple[pd.Index, FloatArray, FloatArray, Covariates]:
    """The codes, y, psi and covariates of an area-level model with no transformation."""
    areas = checks.area_index(data, area)
    parsed = parse_formula(formula, data)
    y = read_direct_estimates(data, parsed.outcome, areas)
    psi = sampling_variances(data, variance, areas, y, counted_in_full(data, complete, areas, y))
    return areas, y, psi, read_covariates(data, parsed, areas, ~np.isnan(y), spare=2)


def read_covariates(
    data: pd.DataFrame,
    formula: ParsedFormula,
    areas: pd.Index,
    sampled: BoolArray,
    spare: int,
    row: str = "area",
) -> Covariates:
    """Build the matrix. The sampled rows must outnumber its columns by `spare`."""
    return orthonormal(*checked_matrix(data, formula, areas, sampled, spare, row), sampled)


def checked_matrix(
    data: pd.DataFrame, formula: ParsedFormula, areas: pd.Index,
    sampled: BoolArray, spare: int, row: str,
) -> tuple[FloatArray, list[str]]:  # fmt: skip
    """The user's own columns, and their names."""
    raw, names, factors = _model_matrix(data, formula, areas)
    for name, values in zip(names, raw.T, strict=True):
        checks.refuse(
            ~np.isfinite(values),
            areas,
            "The covariate {name!r} is not a finite number for {where}. Correct the data or the "
            "formula.",
            name=name,
        )
    for name, levels in factors.items():
        unseen = ~levels.isin(levels[sampled]).to_numpy()
        checks.refuse(unseen, areas, _UNSEEN[row], name=name, levels=checks.listing(levels[unseen]))
    if sampled.sum() < len(names) + spare:
        counts = {"count": len(names), "needed": len(names) + spare, "found": sampled.sum()}
        raise ValueError(tr(_TOO_FEW[row], names=checks.listing(names), **counts))
    return raw, names


def covariate(data: pd.DataFrame, name: Any, areas: pd.Index) -> pd.Series:
    values = checks.column(data, name)
    checks.refuse(
        values.isna().to_numpy(),
        areas,
        "The covariate {name!r} is missing for {where}. Every row needs its covariates, sampled "
        "or not.",
        name=name,
    )
    return values


def rows(X: FloatArray, chosen: BoolArray) -> FloatArray:
    """X[chosen], stored column by column, which makes sums down the columns quick."""
    return np.asfortranarray(X) if chosen.all() else X.T.compress(chosen, axis=1).T


def _model_matrix(
    data: pd.DataFrame, formula: ParsedFormula, areas: pd.Index
) -> tuple[FloatArray, list[str], dict[str, pd.Series]]:
    _, right, names = formula
    # A plain sum of numeric columns needs no parser, which would take longer than the fit.
    words = [word for word in dict.fromkeys(map(str.strip, right.split("+"))) if word != "1"]
    if all(word in names for word in words):
        found = [covariate(data, names[word], areas) for word in words]
        if all(values.dtype.kind in "iuf" for values in found):
            raw = np.array([np.ones(len(data)), *(values.to_numpy(float) for values in found)]).T
            return raw, ["Intercept", *(str(names[word]) for word in words)], {}
    try:
        terms = Formula(right)
        # formulaic does not list a column inside scale() or poly().
        used = sorted({*terms.required_variables, *(word for word in names if word in right)})
    except (FormulaicError, SyntaxError) as error:
        raise ValueError(_unreadable(formula, error)) from None

    columns = {}
    for word in map(str, used):
        values = covariate(data, names.get(word, word), areas).reset_index(drop=True)
        if isinstance(values.dtype, pd.CategoricalDtype):
            values = values.cat.remove_unused_categories()
        elif values.dtype.kind in "OU":  # formulaic would read some kinds of text as numbers
            values = values.astype(object)
        columns[word] = values
    frame = pd.DataFrame(columns, index=pd.RangeIndex(len(data)))
    try:
        with np.errstate(all="ignore"):
            matrix = terms.get_model_matrix(frame, context={}, output="numpy", na_action="ignore")
        spec = matrix.model_spec
        if not isinstance(spec, ModelSpec) or not spec.column_names:
            raise ValueError("it must give one set of one or more covariates")
        raw = np.asarray(matrix, dtype=float)
    except (FormulaicError, TypeError, ValueError) as error:
        raise ValueError(_unreadable(formula, error)) from None

    written = [factor.expr for factor in spec.factor_contrasts]
    factors = {
        restored(word, names): values
        for word, values in columns.items()
        if word in written or f"C({word})" in written
    }
    return raw, [restored(name, names) for name in spec.column_names], factors


def _unreadable(formula: ParsedFormula, error: Exception) -> str:
    right, reason = (
        restored(t, formula.names) for t in (formula.right, str(error).splitlines()[0])
    )
    return tr(
        "Cannot use {right!r} as the right of a formula: {reason} Are the names spelt right?",
        right=right,
        reason=reason,
    )


def orthonormal_basis(raw: FloatArray) -> FloatArray | None:
    """Orthonormal columns that span the same models, or None if some are collinear."""
    centred = raw - np.append(0, raw[:, 1:].mean(axis=0))  # the first column is the intercept
    Q, R = np.linalg.qr(centred)
    return None if _redundant(R, raw).any() else Q


def _redundant(R: FloatArray, raw: FloatArray) -> BoolArray:
    lengths, rounding = np.linalg.norm(R, axis=0), _ROUNDING * np.linalg.norm(raw, axis=0)
    return np.abs(np.diag(R)) <= np.maximum(_COLLINEAR * lengths, rounding)


def _r_of_qr(X: FloatArray) -> FloatArray:
    """The R of X = QR, a block of rows at a time, which is too small to wake any threads.

    SciPy's routines are avoided too. They have threads of their own, which fight with NumPy's.
    """
    blocks = [np.linalg.qr(X[i : i + _BLOCK], mode="r") for i in range(0, len(X), _BLOCK)]
    return np.asarray(np.linalg.qr(np.vstack(blocks), mode="r"))


def orthonormal(raw: FloatArray, names: list[str], sampled: BoolArray) -> Covariates:
    to_user, centred, own = np.eye(len(names)), raw, rows(raw, sampled)
    if (raw[:, 0] == 1).all():
        means = np.append(0, own[:, 1:].mean(axis=0))
        centred = raw - means
        to_user[0] -= means
    R = _r_of_qr(rows(centred, sampled))

    redundant = _redundant(R, own)
    if redundant.any():
        j, lengths = int(np.argmax(redundant)), np.linalg.norm(R, axis=0)
        noise = max(1e-6 * lengths[j], _ROUNDING * np.linalg.norm(own[:, j]))
        shares = np.abs(np.linalg.lstsq(R[:j, :j], R[:j, j])[0]) * lengths[:j]
        partners = [names[i] for i in range(j) if shares[i] > noise]
        problem = (
            tr(
                "The covariate {name!r} is collinear with {others} in the sampled areas, so it "
                "adds nothing and its coefficient cannot be estimated.",
                name=names[j],
                others=checks.listing(partners),
            )
            if partners
            else tr(
                "The covariate {name!r} is constant in the sampled areas, so it adds nothing and "
                "its coefficient cannot be estimated.",
                name=names[j],
            )
        )
        raise ValueError(f"{problem} {tr('Remove it from the formula.')}")
    inverse = np.linalg.inv(R)
    X = (inverse.T @ centred.T).T
    constant = sampled.astype(float) @ X
    spans_one = np.abs(X @ constant - 1).max() < 1e-5
    return Covariates(X, raw, names, to_user @ inverse, constant if spans_one else None)
