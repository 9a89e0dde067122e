"""What a check of a model returns."""

from dataclasses import dataclass, field
from textwrap import fill

import pandas as pd

from sae_teach._language import tr
from sae_teach._results import next_serial

LEVEL = 0.05


@dataclass(frozen=True, repr=False, eq=False)
class Check:
    """The outcome of a check that needs no truth.

    Attributes
    ----------
    name : str
    statistic, p_value : float
    passed : bool
        Whether the p-value is 0.05 or more. Estimates that are right fail up to about one check
        in twenty, and a pass means only that the survey could not show them to be wrong.
    reading : str
        The result in words.
    table : DataFrame
        What was compared.
    kind : str
        Which function made it, such as "totals" for `check_totals`. Test this, and not the name.
    """

    name: str
    statistic: float
    p_value: float
    passed: bool
    reading: str
    table: pd.DataFrame
    kind: str = ""
    _serial: int = field(default_factory=next_serial, kw_only=True)

    def __repr__(self) -> str:
        line = f"{tr('fine') if self.passed else tr('LOOK')}  {self.name}: {self.reading}"
        return fill(line, 90, subsequent_indent=" " * 6)


def verdict(
    kind: str,
    name: str,
    statistic: float,
    p: float,
    table: pd.DataFrame,
    found: str,
    otherwise: str,
    caveat: str = "",
) -> Check:
    """`found` is always said, then `otherwise` if the check fails, or `caveat` if it passes."""
    passed = bool(p >= LEVEL)
    shown = "p < 0.001" if p < 0.001 else "p > 0.999" if p > 0.999 else f"p = {p:.3f}"
    reading = f"{found} ({shown}). {caveat if passed else otherwise}".strip()
    return Check(name, float(statistic), float(p), passed, reading, table, kind)
