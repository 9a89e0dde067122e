"""Choose a Fay-Herriot model's covariates, one step at a time."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from sae_teach import _checks as checks
from sae_teach._language import phrase, tr
from sae_teach._types import BoolArray, FloatArray
from sae_teach.models._formula import covariate, orthonormal_basis
from sae_teach.models.area._fay_herriot import fay_herriot
from sae_teach.models.area.area_variance import (
    SPARE_AREAS,
    estimate_area_variance,
    log_likelihood,
    psi_for_comparing,
)
from sae_teach.models.column_names import formula_of
from sae_teach.models.transformations import WITH_LAMBDA

Model = frozenset[Hashable]


@dataclass(frozen=True, repr=False, eq=False)
class Selection:
    """The outcome of `select_covariates`.

    Attributes
    ----------
    covariates : list
    formula : str
        Ready for `fay_herriot`.
    path : DataFrame
        One row per step: the ``action`` and its ``covariate``, then the model's ``loglik``,
        ``aic`` and ``bic``, and the ``p_value`` of the step's likelihood-ratio test.
    skipped : dict
        The candidates that could not enter, each with the reason.
    """

    covariates: list[Hashable]
    formula: str
    path: pd.DataFrame
    skipped: dict[Hashable, str]

    def __repr__(self) -> str:
        steps = self.path.round({"loglik": 1, "aic": 1, "bic": 1, "p_value": 4})
        steps["action"] = steps["action"].map(tr)
        notes = [
            tr("Skipped {name}: {reason}.", name=name, reason=reason)
            for name, reason in self.skipped.items()
        ]
        return "\n".join([steps.to_string(na_rep=""), *notes, self.formula])


def select_covariates(
    data: pd.DataFrame,
    y: str,
    candidates: Iterable[Hashable],
    *,
    direction: str = "stepwise",
    criterion: str = "aic",
    alpha: float = 0.05,
    **options: Any,
) -> Selection:
    """Add or drop the covariate that helps most, until none does. Models are fitted by ML.

    Parameters
    ----------
    data : DataFrame
        One row per area, as for `fay_herriot`.
    y : str
    candidates : list
        Names of columns. A column of text or categories is a factor, whose levels enter and
        leave together. A candidate that is collinear with the model is skipped.
    direction : {"stepwise", "forward", "backward"}
        The first two start from the intercept alone, and "stepwise" may drop what it added.
    criterion : {"aic", "bic", "lr"}
        "lr" is a likelihood-ratio test at the level `alpha`.
    **options
        `variance`, `area`, `transform` and the like, as for `fay_herriot`. An unknown lambda is
        fixed first, from the model that is selected with no transformation.

    Examples
    --------
    >>> import sae_teach as sae
    >>> milk = sae.load("milk").astype({"major_area": str}).eval("psi = std_error ** 2")
    >>> candidates = ["n", "major_area"]
    >>> select_covariates(milk, "spending", candidates, variance="psi", criterion="bic").formula
    'spending ~ major_area'
    """
    checks.one_of("direction", direction, ["stepwise", "forward", "backward"])
    checks.one_of("criterion", criterion, ["aic", "bic", "lr"])
    if not (checks.is_number(alpha) and 0 < alpha < 1):
        raise ValueError(f"alpha must be between 0 and 1; got {alpha!r}.")
    names = [candidates] if isinstance(candidates, str) else list(dict.fromkeys(candidates))
    if y in names:
        raise ValueError(tr("The outcome {name!r} cannot also be a candidate.", name=y))
    # Areas are left over for the final fit: what adjusted REML needs, or its own method.
    spare = SPARE_AREAS.get(options.get("method", ""), SPARE_AREAS["adjusted"])
    options = options | {"method": "ml", "mse": "analytic"}
    with checks.quiet():
        if options.get("transform") in WITH_LAMBDA and options.get("lam") is None:
            plain: Any = {key: options.get(key) for key in ("variance", "area", "complete")}
            rules: Any = {"direction": direction, "criterion": criterion, "alpha": alpha}
            first = select_covariates(data, y, names, **rules, **plain)
            options["lam"] = fay_herriot(data, first.formula, **options).lam
        empty = fay_herriot(data, formula_of(y, []), **options)
    z, psi, sampled = empty._working.z, empty._working.psi, empty._working.sampled
    blocks = {name: _columns(data, name, empty.table.index, sampled) for name in names}
    search = _Search(z[sampled], psi_for_comparing(psi[sampled]), blocks, criterion, alpha, spare)

    model, steps = search.run(direction)
    path = pd.DataFrame(steps, columns=["action", "covariate", "loglik", "size", "p_value"])
    # The empty fit's likelihood includes the transformation's Jacobian, if that is finite.
    path["loglik"] += np.nan_to_num(empty.loglik - search.loglik(frozenset()))
    size = path.pop("size") + 1
    path.insert(3, "aic", 2 * size - 2 * path["loglik"])
    path.insert(4, "bic", np.log(sampled.sum()) * size - 2 * path["loglik"])
    chosen = [name for name in names if name in model]
    skipped = {name: why for name, why in search.skipped.items() if name not in model}
    return Selection(chosen, formula_of(y, chosen), path.rename_axis("step"), skipped)


def _columns(
    data: pd.DataFrame, name: Any, areas: pd.Index, sampled: BoolArray
) -> FloatArray | str:
    """A candidate's columns in the sampled areas, or the reason that it cannot be used."""
    values = covariate(data, name, areas)
    if pd.api.types.is_numeric_dtype(values):
        return checks.numbers(data, name, areas)[sampled, None]
    codes, levels = pd.factorize(values)
    if unseen := set(codes) - set(codes[sampled]):
        return tr(
            "no sampled area has the level {levels}", levels=checks.listing(levels[sorted(unseen)])
        )
    return np.eye(len(levels))[codes[sampled], 1:] if len(levels) > 1 else tr("it is constant")


class _Search:
    def __init__(
        self, z: FloatArray, psi: FloatArray, blocks: dict[Hashable, FloatArray | str],
        criterion: str, alpha: float, spare: int,
    ) -> None:  # fmt: skip
        self.spare = spare
        self.z, self.psi, self.criterion, self.alpha = z, psi, criterion, alpha
        self.skipped = {name: why for name, why in blocks.items() if isinstance(why, str)}
        self.blocks = {name: X for name, X in blocks.items() if not isinstance(X, str)}
        self.loglik = cache(self._loglik)

    def size(self, model: Model) -> int:
        return 1 + sum(self.blocks[name].shape[1] for name in model)

    def _loglik(self, model: Model) -> float:
        """Minus infinity if the covariates are collinear."""
        columns = [X for name, X in self.blocks.items() if name in model]
        X = orthonormal_basis(np.column_stack([np.ones(len(self.z)), *columns]))
        if X is None:
            return -np.inf
        sigma2_u, _ = estimate_area_variance(self.z, X, self.psi, "ml")
        return log_likelihood(sigma2_u, self.z, X, self.psi)

    def can_add(self, model: Model, name: Hashable) -> bool:
        if self.size(model | {name}) + self.spare > len(self.z):
            self.skipped[name] = tr("there are too few sampled areas for it")
        elif self.loglik(model | {name}) == -np.inf:
            self.skipped[name] = tr("it is constant, or collinear with the covariates in the model")
        else:
            self.skipped.pop(name, None)
        return name not in self.skipped

    def improvement(self, model: Model, name: Hashable) -> tuple[float, float]:
        """Positive if the model is better with this covariate than without; and the p-value."""
        statistic = max(2 * (self.loglik(model | {name}) - self.loglik(model - {name})), 0)
        df = self.blocks[name].shape[1]
        p = float(chdtrc(df, statistic))
        if self.criterion == "lr":
            # Far in the tail p rounds to 0, and the statistic breaks the tie.
            return np.log(self.alpha / p) if p > 1e-300 else statistic, p
        return statistic - df * (2 if self.criterion == "aic" else np.log(len(self.z))), p

    def run(self, direction: str) -> tuple[Model, list[tuple[Any, ...]]]:
        model: Model = frozenset()
        if direction == "backward":
            for name in self.blocks:
                model |= {name} if self.can_add(model, name) else set()
        steps: list[tuple[Any, ...]] = [
            (phrase("start"), "", self.loglik(model), self.size(model), np.nan)
        ]
        visited = {model}
        while True:
            moves = [n for n in self.blocks if n in model and direction != "forward"]
            if direction != "backward":
                moves += [n for n in self.blocks if n not in model and self.can_add(model, n)]
            gains = {
                name: self.improvement(model, name)[0] * (-1 if name in model else 1)
                for name in moves
                if model ^ {name} not in visited
            }
            if not gains or max(gains.values()) <= 0:
                return model, steps
            # Rounding keeps an exact tie, such as x against 100 - x, with the earlier candidate.
            name = max(gains, key=lambda each: round(gains[each], 6))
            action = phrase("drop") if name in model else phrase("add")
            p = self.improvement(model, name)[1]
            model ^= {name}
            visited.add(model)
            steps.append((action, name, self.loglik(model), self.size(model), p))
