"""All that an export says besides the estimates themselves."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from sae_teach.evaluate import Check


class Source(NamedTuple):
    """A file that was read. `notes` say what the reader skipped, or read as missing."""

    kind: str
    name: str
    rows: int
    sha256: str
    notes: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Context:
    """`export` fills in the fields up to `checks`. A template knows the others too."""

    title: str
    label: str
    notes: str = ""
    extra: pd.DataFrame | None = None  # a column "direct_se" has the direct estimates' own errors
    boundaries: Any = None
    area: str | None = None
    checks: Sequence[Check] = ()
    percent: bool | None = None  # None leaves it to the kind of model

    names: pd.Series | None = None
    cv_limits: Sequence[float] = (0.15, 0.25)
    warnings: Sequence[str] = ()
    method: dict[str, Any] = field(default_factory=dict)  # the choices that methods.html describes
    sources: Sequence[Source] = ()
    facts: dict[str, str] = field(default_factory=dict)
    settings: dict[str, str] = field(default_factory=dict)
