"""Turn a result's numbers into the text of a report's tables."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sae_teach._checks import is_number
from sae_teach._language import phrase, tr
from sae_teach._numbers import number_text, p_value_text
from sae_teach.models import ModelFit

_PAGE_WIDTH = 96  # the digits that fit across a sheet of A4
SHARES = ("headcount", "gap", "severity")  # the indicators that are printed as percentages
_HEADINGS = {  # for the names that the package gives; any other is the user's
    "area": phrase("Area"), "area code": phrase("Area code"), "area group": phrase("Area group"),
    "group": phrase("Group"), "covariate": phrase("Covariate"), "model": phrase("Model"),
    "direct": phrase("Direct estimate"), "std_error": phrase("Standard error"),
    "survey": phrase("Survey"), "census": phrase("Census"), "headcount": phrase("Headcount"),
    "gap": phrase("Gap"), "severity": phrase("Severity"), "mean": phrase("Mean"),
    "median": phrase("Median"),
}  # fmt: skip


@dataclass(frozen=True)
class Format:
    """How one quantity is written, with the same decimals in every row."""

    percent: bool
    decimals: int

    @classmethod
    def of(cls, table: pd.DataFrame, percent: bool) -> "Format":
        """Two digits of a typical standard error, or else four of a typical estimate."""
        error = np.sqrt(table["mse"][table["mse"] > 0]).median() if "mse" in table else np.nan
        step = error / 10 if error > 0 else table["estimate"].abs().median() / 1000
        step *= 100 if percent else 1
        decimals = int(-np.floor(np.log10(step))) if 0 < step < np.inf else 2
        return cls(percent, max(decimals, 1 if percent else 0))

    def bare(self, value: float) -> str:
        """Without the percent sign."""
        if pd.isna(value):
            return ""
        if np.isinf(value):
            return "∞" if value > 0 else "-∞"
        if not self.percent and self.decimals == 0 and 0 < abs(value) < 1:
            return f"{value:.{max(1, 1 - int(np.floor(np.log10(abs(value)))))}f}"  # two digits
        rounded = round(100 * value if self.percent else value, self.decimals) + 0.0
        return f"{rounded:,.{self.decimals}f}"

    def __call__(self, value: float) -> str:
        return f"{self.bare(value)}%" if self.percent and pd.notna(value) else self.bare(value)

    def intervals(self, table: pd.DataFrame) -> pd.Series:
        ends = zip(table["lower"].map(self), table["upper"].map(self), strict=True)
        both = pd.Series([tr("{low} to {high}", low=a, high=b) for a, b in ends], table.index)
        return both.where(table["lower"].notna() & table["upper"].notna(), "")


@dataclass(frozen=True)
class Column:
    heading: str
    cells: list[str]
    is_numeric: bool = True

    @property
    def may_wrap(self) -> bool:
        """Text may, and so may an interval between two long numbers."""
        return not self.is_numeric or max(map(len, self.cells), default=0) > 24

    @property
    def least_width(self) -> int:
        """In digits, with its margins. Text can break anywhere."""
        words = [
            word for cell in self.cells for word in (cell.split() if self.may_wrap else [cell])
        ]
        longest = max(map(len, words), default=0) if self.is_numeric else 8
        return 2 + max([longest, *map(len, self.heading.split())])


def column(heading: object, values: Any, write: Callable[[Any], str] = number_text) -> Column:
    """Text and whole numbers stay as they are, so that a code or a year gets no comma."""
    values = pd.Series(values)
    cells = [
        "" if pd.isna(value) else write(value) if isinstance(value, float) else str(value)
        for value in values.astype(object)
    ]
    return Column(str(heading), cells, all(map(is_number, values.dropna())))


def index_columns(index: pd.Index) -> list[Column]:
    return [
        Column(_heading(name or "area"), [str(each) for each in index.get_level_values(i)], False)
        for i, name in enumerate(index.names)
    ]


def in_parts(keys: list[Column], groups: list[list[Column]]) -> list[list[Column]]:
    """A table that is too wide becomes several, which repeat the keys. A group stays together."""
    parts = [list(keys)]
    for group in groups:
        width = sum(each.least_width for each in parts[-1] + group)
        if width > _PAGE_WIDTH and len(parts[-1]) > len(keys):
            parts.append(list(keys))
        parts[-1] += group
    return parts


def plain_table(table: pd.DataFrame) -> list[list[Column]]:
    others = [[column(name, values)] for name, values in table.items()]
    return in_parts(index_columns(table.index), others)


def area_table(table: pd.DataFrame, extra: pd.DataFrame, write: Format) -> list[list[Column]]:
    """`table` has the standard columns, and perhaps "n", "direct" and "direct_se"."""
    groups = [[column(_capital(name), values)] for name, values in extra.items()]
    if "n" in table:
        n, unsampled = (
            table["n"].astype(float),
            table["direct"].isna() if "direct" in table else False,
        )
        groups.append([column(tr("Sample"), n.mask(n.isna() & unsampled, 0))])
    cv = column("CV", table["cv"].replace(np.inf, np.nan), "{:.1%}".format)
    groups.append([*_with_interval(tr("Estimate"), table, write), cv])
    if "direct" in table:
        groups.append([Column(tr("Direct estimate"), list(map(write, table["direct"])))])
    if "direct" in table and "direct_se" in table:
        groups[-1].append(
            Column(tr("Its standard error"), list(map(write.bare, table["direct_se"])))
        )
    return in_parts(index_columns(table.index), groups)


def _with_interval(heading: str, table: pd.DataFrame, write: Format) -> list[Column]:
    return [
        Column(heading, list(map(write, table["estimate"]))),
        Column(tr("95% interval"), list(write.intervals(table))),
    ]


def indicator_table(tables: dict[str, pd.DataFrame], names: pd.Series | None) -> list[list[Column]]:
    """Each indicator's estimate and interval, side by side."""
    index = next(iter(tables.values())).index
    groups = [
        _with_interval(_heading(name), table, Format.of(table, name in SHARES))
        for name, table in tables.items()
    ]
    keys = index_columns(index)
    if names is not None:
        keys.append(column(_capital(names.name), names.reindex(index)))
    return in_parts(keys, groups)


def overall_table(overall: pd.DataFrame) -> list[list[Column]]:
    rows = [overall.loc[[name]] for name in overall.index]
    formats = [Format.of(row, row.index[0] in SHARES) for row in rows]
    pairs = list(zip(formats, rows, strict=True))
    return [[
        Column(tr("Indicator"), [_heading(name) for name in overall.index], False),
        Column(tr("Estimate"), [write(row["estimate"].item()) for write, row in pairs]),
        Column(tr("95% interval"), [write.intervals(row).item() for write, row in pairs]),
        Column(tr("Direct estimate"), [write(row["direct"].item()) for write, row in pairs]),
    ]]  # fmt: skip


def coefficient_table(fit: ModelFit) -> list[list[Column]]:
    table = fit.coefficient_table
    return [[
        column(tr("Term"), table.index),
        column(tr("Coefficient"), table["coefficient"]),
        column(tr("Standard error"), table["std_error"]),
        column(tr("p-value"), table["p_value"], p_value_text),
    ]]  # fmt: skip


def check_table(table: pd.DataFrame, write: Callable[[float], str]) -> list[list[Column]]:
    """What `check_totals` or `check_covariates` compared."""
    others = [
        column(tr("Gap, in standard errors"), values, Format(False, 1))
        if name == "z"
        else column(_heading(name), values, write)
        for name, values in table.items()
    ]
    return in_parts(index_columns(table.index), [others])


def _heading(name: object) -> str:
    return tr(_HEADINGS[str(name)]) if name in _HEADINGS else _capital(name)


def _capital(name: object) -> str:
    return f"{str(name)[:1].upper()}{str(name)[1:]}"
