"""Line up a result with the Series that describe its areas."""

from typing import TypeAlias

import pandas as pd

from sae_teach import _checks as checks
from sae_teach._results import AreaEstimates

Result: TypeAlias = AreaEstimates | pd.DataFrame


def table_of(result: Result) -> tuple[pd.DataFrame, pd.Index]:
    table = result.table if isinstance(result, AreaEstimates) else result
    return table, checks.area_index(table, None)


def in_order(areas: pd.Index, values: object, name: str) -> pd.DataFrame:
    """A Series in the order of the areas. It must list exactly those, or a total would be off."""
    if not isinstance(values, pd.Series):
        raise ValueError(f"{name} must be a Series indexed by {areas.name or 'area'}.")
    frame = values.to_frame(name)
    given = checks.area_index(frame, None)
    checks.refuse(
        ~given.isin(areas),
        given,
        "{name} is given but there is no estimate for {where}. Add one.",
        name=name,
    )
    return frame.iloc[checks.positions(areas, given, name)]
