"""Find and read the datasets that ship with the course."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from sae_teach._checks import suggestion


class _Entry(NamedTuple):
    kind: str
    description: str


_ENTRIES = {
    "schools": _Entry("real", "All 6,194 California schools in 2000"),
    "schools_stratified": _Entry("real", "200 of the schools, stratified by type"),
    "schools_cluster": _Entry("real", "All 183 schools of 15 sampled districts"),
    "schools_two_stage": _Entry("real", "126 schools sampled within 40 sampled districts"),
    "california_counties": _Entry("real", "Boundaries of California's 58 counties"),
    "batters": _Entry("real", "18 baseball batters in 1970"),
    "milk": _Entry("real", "Spending on fresh milk in 43 areas in 1989"),
    "incomes": _Entry("real", "Weekly income of 29,501 people, US Census 2000"),
}


def _folder() -> Path:
    """A wheel carries the datasets inside the package; a checkout has them beside it."""
    package = Path(__file__).resolve().parents[1]
    packaged = package / "_datasets"
    return packaged if packaged.is_dir() else package.parent / "datasets"


def catalogue() -> pd.DataFrame:
    """List the datasets, each with its kind: real, published or simulated.

    >>> catalogue().loc["milk", "kind"]
    'real'
    """
    return pd.DataFrame(list(_ENTRIES.values()), index=pd.Index(list(_ENTRIES), name="name"))


def load(name: str) -> pd.DataFrame:
    """Read one of the course's datasets. Boundaries come as a GeoDataFrame.

    Each call returns a fresh copy. ``datasets/README.md`` gives the columns, sources and terms.

    >>> load("batters").shape
    (18, 5)
    """
    if not isinstance(name, str) or name not in _ENTRIES:
        raise ValueError(
            f"There is no dataset {name!r}.{suggestion(name, _ENTRIES)} "
            f"The datasets are: {', '.join(_ENTRIES)}."
        )
    boundaries = _folder() / f"{name}.geojson"
    if boundaries.exists():
        import geopandas

        return geopandas.read_file(boundaries)
    # Only an empty field is missing: "NA" can be the name of an area.
    return pd.read_csv(_folder() / f"{name}.csv", keep_default_na=False, na_values=[""])
