"""Read what the plotting functions are given."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._results import AreaEstimates

Named: TypeAlias = Mapping[str, Any] | pd.DataFrame
Labels: TypeAlias = Mapping[str, str] | None


def as_series(values: Any) -> pd.Series:
    """The estimates in a result or its table; or else the values themselves."""
    if isinstance(values, AreaEstimates):
        values = values.table
    if isinstance(values, pd.DataFrame):
        values = checks.column(values, "estimate")
    series = values if isinstance(values, pd.Series) else pd.Series(np.ravel(values))
    return series.astype(float)


def named_series(values: Named) -> dict[str, pd.Series]:
    if not isinstance(values, Mapping | pd.DataFrame) or len(values) == 0:
        raise ValueError('Give the values as a dictionary, such as {"direct": result}.')
    return {str(name): as_series(each) for name, each in values.items()}


def shown_as(names: Iterable[str], labels: Labels) -> dict[str, str]:
    """The words that a figure shows for each series: its label, or else its name."""
    roles = {"direct": tr("direct"), "synthetic": tr("synthetic"), "truth": tr("truth")}
    shown = {name: roles.get(name, name) for name in names}
    for name, label in (labels or {}).items():
        checks.one_of("A key of labels", str(name), list(shown))
        shown[str(name)] = str(label)
    return shown


def aligned(series: pd.Series, areas: pd.Index, name: str, within: str) -> pd.Series:
    """Match by area code. An area may lack a value, but every value needs its area."""
    given = series.index.to_flat_index().rename(tr("area"))
    checks.refuse(
        given.duplicated(),
        given,
        "{name!r} has two values for {where}. Keep one for each.",
        name=name,
    )
    checks.refuse(
        ~given.isin(areas),
        given,
        "{name!r} has no match in {within} for {where}. Make the spelling and the type of the "
        "codes agree.",
        name=name,
        within=within,
    )
    return series.reindex(areas)
