"""Read a survey's answers, and say which rows count. Every row stays in the design."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._types import BoolArray, FloatArray, IntArray


class Answers(NamedTuple):
    """A row that does not count has y = 0 and w = 0, like a row outside the area."""

    areas: pd.Index
    d: IntArray  # for each row, its area
    y: FloatArray
    w: FloatArray

    @property
    def counted(self) -> BoolArray:
        return self.w > 0

    @property
    def is_yes_or_no(self) -> bool:
        return bool(((self.y == 0) | (self.y == 1)).all())

    def total(self, values: FloatArray | BoolArray) -> FloatArray:
        """Add up within each area."""
        return np.bincount(self.d, values, len(self.areas)).astype(float)


def read_answers(
    sample: pd.DataFrame, y: str, area: checks.Columns, weight: str, missing: str
) -> Answers:
    checks.table(sample, "sample")
    checks.one_of("missing", missing, ["fail", "ignore"])
    d, areas = checks.groups(sample, area, "area")
    where = sample.index if area is None else areas[d]
    values = checks.numbers(sample, y, where, missing=True)
    w = checks.weights(sample, weight, where, blank=np.isnan(values) & (missing == "ignore"))
    if missing == "fail":
        checks.refuse(
            np.isnan(values) & (w > 0),
            where,
            'Column {y!r} is missing for {where}. Choose missing="ignore", which leaves those rows '
            "out of the estimates and keeps them in the design.",
            y=y,
        )
    w[np.isnan(values)] = 0
    if not w.any():
        raise ValueError(tr("No row has both a value of {y!r} and a weight above zero.", y=y))
    return Answers(areas, d, np.where(w > 0, values, 0), w)
