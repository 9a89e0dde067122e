"""The Fay-Herriot model with area effects that resemble their neighbours'."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._progress_bar import steps
from sae_teach._results import area_table
from sae_teach.design.adjacency import spatial_weights
from sae_teach.design.links import Neighbours, row_shares
from sae_teach.models._formula import read_areas
from sae_teach.models._model_fit import ModelFit
from sae_teach.models.area.area_variance import psi_for_g3
from sae_teach.models.area.sar import LIMIT, estimate_sar, predict_sar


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
    complete: str | None = None,
    progress: bool = True,
) -> SpatialFit:
    """Fit a Fay-Herriot model whose area effects follow u = rho W u + v, by REML.

    W u is the mean of the neighbours' effects, and the shocks v are independent. An area with no
    sample borrows from its neighbours, and an island from none. A few thousand areas take
    seconds. The MSE needs memory that grows with the square of their number.

    Parameters
    ----------
    data, formula, variance, area, complete
        As for `fay_herriot`.
    borders : GeoDataFrame, dict or matrix
        The boundaries; or each area's list of neighbours; or a matrix of weights, whose rows are
        scaled to add up to 1. A DataFrame of weights is read by its labels, and an array, dense
        or sparse, is in the order of `data`. One-way links stay one-way, except in lists that
        name every border from one side only. Lists with one-way links get a warning.
    rho : float, optional
        Between -1 and 1. By default it is estimated.
    progress : bool
        Whether a slow fit shows a bar.

    Examples
    --------
    >>> data = pd.DataFrame({"y": [1, 3, 7, None, 8, 5, 2]})
    >>> street = np.eye(7, k=1) + np.eye(7, k=-1)
    >>> spatial_fay_herriot(data, "y ~ 1", variance=0.5, borders=street).rho > 0
    True
    """
    if rho is not None and not (checks.is_number(rho) and abs(rho) < 1):
        raise ValueError(f"rho must be between -1 and 1, and neither of them; got {rho!r}.")
    areas, y, psi, covariates = read_areas(data, formula, variance, area, complete)
    W = row_shares(spatial_weights(borders, areas, area or areas.name))

    known = rho is not None
    with steps(2 if known else 25, tr("Spatial model"), progress) as tick:
        sigma2_u, rho = estimate_sar(y, covariates.X, psi, W, rho, tick)
        at_edge = not known and abs(rho) == LIMIT
        known, raised_psi = known or at_edge or sigma2_u == 0, psi_for_g3(sigma2_u, psi)
        predict = partial(predict_sar, y, covariates.X, raised_psi, W, sigma2_u, rho)
        estimate, mse, beta, Q, rho_variance = predict(known)
    if sigma2_u == 0:
        checks.warn(
            tr("sigma2_u is estimated at 0, so all estimates are synthetic and rho is moot.")
        )
    elif at_edge:
        checks.warn(
            tr("rho = {rho} is at the edge of its range, so the mse treats it as known.", rho=rho)
        )
    elif not 0 <= rho_variance <= 2**2:  # a standard error wider than rho's range makes g3 absurd
        checks.warn(tr("The data say almost nothing about rho, so the mse treats it as known."))
        estimate, mse, beta, Q, _ = predict(True)
    if (raised_psi > psi).any():
        estimate, _, beta, Q, _ = predict_sar(y, covariates.X, psi, W, sigma2_u, rho, True)
    estimate, mse = np.where(psi == 0, y, estimate), np.where(psi == 0, 0, mse)
    return SpatialFit(
        table=area_table(areas, estimate, mse, direct=y, psi=psi, synthetic=covariates.X @ beta),
        description=tr("Spatial Fay-Herriot model by REML: {formula}", formula=formula.strip()),
        sigma2_u=sigma2_u,
        **covariates.estimates(beta, Q),
        converged=True,
        rho=rho,
    )
