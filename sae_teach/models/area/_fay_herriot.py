"""The Fay-Herriot model, from a table of direct estimates to a table of predictions."""

import pandas as pd

from sae_teach._types import Seed
from sae_teach.models.area._back import Bootstrap, back_from_eblup, back_from_posterior
from sae_teach.models.area._input import check_choices, choose_scale, read_input
from sae_teach.models.area._result import as_fit, check_fit
from sae_teach.models.area.bayes import posterior
from sae_teach.models.area.fit import FayHerriotFit
from sae_teach.models.area.prediction import eblup


def fay_herriot(
    data: pd.DataFrame,
    formula: str,
    *,
    variance: str | float | None = None,
    area: str | None = None,
    method: str = "reml",
    transform: str | None = None,
    lam: float | None = None,
    back: str = "mean",
    shift: float = 0.0,
    n_eff: str | float | None = None,
    mse: str = "analytic",
    replicates: int = 200,
    seed: Seed = None,
    progress: bool = True,
    complete: str | None = None,
) -> FayHerriotFit:
    """Fit the Fay-Herriot model and predict every area.

    The model is y = x'beta + u + e, where the area effect u has variance sigma2_u and the
    sampling error e has the known variance psi. The prediction (EBLUP) is
    gamma y + (1 - gamma) x'beta, with gamma = sigma2_u / (sigma2_u + psi).

    Parameters
    ----------
    data : DataFrame
        One row per area. A row whose y is missing is an area with no sample.
    formula : str
        Such as ``"y ~ x1 + C(region)"``. A column's name may hold spaces or any other
        character, and is never run. The rest of the right-hand side is evaluated as Python.
    variance : str or float
        The sampling variance of y, on y's own scale.
    area : str, optional
        The column with the area code. By default, the index.
    method : {"reml", "ml", "moments", "adjusted", "bayes"}
        How to estimate sigma2_u. Adjusted REML never gives 0. "bayes" averages over all its
        values, with flat priors on beta and sigma_u, and returns a `BayesFit`. It uses no
        random numbers, and needs four more sampled areas than coefficients.
    transform : str, optional
        "log", "log_shift", "box_cox", "dual", "sqrt", "arcsine" or "logit": see
        `transformation`. Variances go in by the delta method. The mse comes out as the mean
        squared distance from the estimate to the values that the truth might have.
    lam : float, optional
        The transformation's lambda. By default it maximises the profile likelihood (ML).
    back : {"mean", "naive"}
        Average the inverse transformation over what is unknown about the area, or just apply it.
    shift : float
        Added to y before a log, Box-Cox, dual or square root, and taken off afterwards.
    n_eff : str or float, optional
        For the arcsine, in place of `variance`: the effective sample size. The variance is
        then 1 / (4 n_eff), which also serves proportions of 0 and 1.
    mse : {"analytic", "bootstrap"}
        g1 + g2 + 2 g3 with the method's bias correction, or a parametric bootstrap. Both treat
        psi and lambda as known.
    replicates, seed, progress
        For the bootstrap.
    complete : str, optional
        A column that is True for each area that was counted in full. Such an area helps to fit
        the model and keeps its own value, with an mse of 0, whatever its `variance` says.

    Returns
    -------
    FayHerriotFit

    Notes
    -----
    The formulas are in `sae_teach.models.area`: read ``sae.models.area.eblup??`` first. The model
    is Fay and Herriot's (1979); ``docs/methods.md`` has the sources.

    Examples
    --------
    >>> import sae_teach as sae
    >>> milk = sae.load("milk").assign(psi=lambda table: table["std_error"] ** 2)
    >>> fit = fay_herriot(milk, "spending ~ C(major_area)", variance="psi", area="area")
    >>> fit.table.loc[1, ["direct", "gamma", "estimate"]].round(3).tolist()
    [1.099, 0.411, 1.022]
    """
    # 1. Check the input, and read the direct estimates y, their variances psi and the covariates X.
    replicates = check_choices(method, back, mse, replicates)
    given = read_input(
        data, formula, variance, area, method, transform, lam, shift, n_eff, complete
    )

    # 2. Move to the model's scale: z = T(y), with the variance T'(y)² psi. By default z is y.
    scale = choose_scale(given, transform, lam, shift)
    z, X, psi = scale.z, given.covariates.X, scale.psi

    # 3. Estimate sigma2_u and beta, and shrink each direct estimate toward the regression:
    #        gamma = sigma2_u / (sigma2_u + psi)
    #        estimate = gamma * z + (1 - gamma) * (X @ beta)
    #    The EBLUP uses one estimate of sigma2_u. Bayes averages over all of its possible values.
    bayes = posterior(z, X, psi) if method == "bayes" else None
    model = bayes.summary if bayes else eblup(z, X, psi, method)
    check_fit(model, scale, given.areas)

    # 4. Come back to the scale of y, with each area's MSE and interval.
    if bayes:
        estimates = back_from_posterior(scale.T, bayes, back, given.areas)
    elif mse == "bootstrap":
        bootstrap = Bootstrap(X, psi, method, replicates, seed, progress)
        estimates = back_from_eblup(scale.T, model, back, given.areas, bootstrap)
    else:
        estimates = back_from_eblup(scale.T, model, back, given.areas)  # MSE = g1 + g2 + 2 g3

    # 5. Put it all in a table.
    options = {"shift": shift, "back": back, "mse": mse, "replicates": replicates}
    return as_fit(given, scale, model, estimates, bayes, formula, method, **options)
