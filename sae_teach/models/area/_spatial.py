"""The Fay-Herriot model with area effects that resemble their neighbours'."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from sae_teach import _checks as checks
from sae_teach._results import area_table
from sae_teach.design._neighbours import Neighbours, adjacency, row_shares
from sae_teach.models._formula import read_areas
from sae_teach.models._model_fit import ModelFit
from sae_teach.models.area._sar import LIMIT, estimate_sar, predict_sar


@dataclass(frozen=True, repr=False, eq=False)
class SpatialFit(ModelFit):
    """A fitted spatial Fay-Herriot model.

    Attributes
    ----------
    table : DataFrame
        The standard columns, then ``direct``, ``psi`` and ``synthetic``.
    sigma2_u : float
        The variance of each area's own shock, before it spreads to the neighbours.
    rho : float
    """

    rho: float

    def _parameters(self) -> list[str]:
        return [f"{super()._parameters()[0]}, rho = {self.rho:.3g}"]


def spatial_fay_herriot(
    data: pd.DataFrame,
    formula: str,
    *,
    variance: str | float,
    borders: Neighbours,
    area: str | None = None,
    rho: float | None = None,
) -> SpatialFit:
    """Fit a Fay-Herriot model whose area effects follow u = rho W u + v, by REML.

    W u is the mean of the neighbours' effects, and the shocks v are independent. An area with no
    sample borrows from its neighbours, and an island from none. Time grows with the cube of the
    number of areas, and memory with its square.

    Parameters
    ----------
    data, formula, variance, area
        As for `fay_herriot`.
    borders : GeoDataFrame or dict
        The boundaries, or each area's list of neighbours.
    rho : float, optional
        Between -1 and 1. By default it is estimated.

    Examples
    --------
    >>> data = pd.DataFrame({"y": [1, 3, 7, None, 8, 5, 2]})
    >>> street = {d: [d + 1] for d in range(6)} | {6: []}
    >>> spatial_fay_herriot(data, "y ~ 1", variance=0.5, borders=street).rho > 0
    True
    """
    if rho is not None and not (checks.is_number(rho) and abs(rho) < 1):
        raise ValueError(f"rho must be between -1 and 1, and neither of them; got {rho!r}.")
    areas, y, psi, covariates = read_areas(data, formula, variance, area)
    W = row_shares(adjacency(borders, areas, area or areas.name))

    known = rho is not None
    sigma2_u, rho, converged = estimate_sar(y, covariates.X, psi, W, rho)
    if sigma2_u == 0:
        checks.warn("sigma2_u is estimated at 0, so all estimates are synthetic and rho is moot.")
    elif not known and abs(rho) == LIMIT:
        checks.warn(f"rho = {rho} is at the edge of its range, so the mse treats it as known.")
    known = known or sigma2_u == 0 or abs(rho) == LIMIT
    predict = partial(predict_sar, y, covariates.X, psi, W, sigma2_u, rho)
    estimate, mse, beta, Q, rho_variance = predict(known)
    if rho_variance > 2**2:  # a standard error wider than rho's whole range makes g3 absurd
        checks.warn("The data say almost nothing about rho, so the mse treats it as known.")
        estimate, mse, beta, Q, _ = predict(True)
    return SpatialFit(
        table=area_table(areas, estimate, mse, direct=y, psi=psi, synthetic=covariates.X @ beta),
        description=f"Spatial Fay-Herriot model by REML: {formula.strip()}",
        sigma2_u=sigma2_u,
        **covariates.estimates(beta, Q),
        converged=converged,
        rho=rho,
    )
