"""What every fitted model has, and how it shows itself."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from scipy.special import ndtr

from sae_teach._language import tr
from sae_teach._results import AreaEstimates


@dataclass(frozen=True, repr=False, eq=False)
class ModelFit(AreaEstimates):
    """A model's estimates, with its parameters.

    Attributes
    ----------
    sigma2_u : float
    coefficients, std_errors : Series
    converged : bool
    """

    sigma2_u: float
    coefficients: pd.Series
    std_errors: pd.Series
    converged: bool
    _options: dict[str, Any] = field(default_factory=dict, kw_only=True)  # for the methods note

    @property
    def coefficient_table(self) -> pd.DataFrame:
        """Each coefficient, its standard error, their ratio t, and its normal p-value."""
        table = pd.concat([self.coefficients, self.std_errors], axis=1)
        t = table["coefficient"] / table["std_error"]
        return table.assign(t=t, p_value=2 * ndtr(-t.abs()))

    def _parameters(self) -> list[str]:
        remark = "" if self.converged else f" ({tr('NOT converged')})"
        return [f"sigma2_u = {self.sigma2_u:.4g}{remark}"]

    def _size(self) -> str:
        areas, sampled = len(self.table), self.table["direct"].count()
        return tr("{areas:,} areas, {sampled:,} of them sampled", areas=areas, sampled=sampled)

    def __repr__(self) -> str:
        terms = self.coefficient_table[["coefficient", "std_error"]]
        shown = terms.to_string(float_format=lambda value: f"{value:.4g}")
        return "\n".join([self.description, self._size(), *self._parameters(), "", shown])
