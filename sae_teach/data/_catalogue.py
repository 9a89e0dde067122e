"""Find and read the datasets that ship with the course."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from sae_teach._checks import one_of, suggestion
from sae_teach._language import phrase, tr
from sae_teach._paths import course_root


class _Entry(NamedTuple):
    kind: str
    description: str


_ENTRIES = {
    "schools": _Entry("real", phrase("All 6,194 California schools in 2000")),
    "schools_stratified": _Entry("real", phrase("200 of the schools, stratified by type")),
    "schools_cluster": _Entry("real", phrase("All 183 schools of 15 sampled districts")),
    "schools_two_stage": _Entry("real", phrase("126 schools sampled within 40 sampled districts")),
    "california_counties": _Entry("real", phrase("Boundaries of California's 58 counties")),
    "pupils": _Entry("real", phrase("Chemistry results of 31,022 pupils in Britain in 1997")),
    "batters": _Entry("real", phrase("18 baseball batters in 1970")),
    "milk": _Entry("real", phrase("Spending on fresh milk in 43 areas in 1989")),
    "incomes": _Entry("real", phrase("Weekly income of 29,501 people, US Census 2000")),
    "unemployment": _Entry("real", phrase("Unemployment rates of 48 US states, 1980 to 2004")),
    "us_states": _Entry("real", phrase("Boundaries of those 48 states")),
    "corn": _Entry("real", phrase("Hectares of corn and satellite pixels in 37 Iowa segments")),
    "corn_counties": _Entry("real", phrase("Mean pixels per segment in those 12 counties")),
    "ecuador_provinces": _Entry("real", phrase("Boundaries of Ecuador's 23 mainland provinces")),
    "ecuador_cantons": _Entry("real", phrase("Boundaries and recent populations of their cantons")),
    "costa_rica_cantons": _Entry("real", phrase("Boundaries of Costa Rica's 81 cantons of 2004")),
    "cundinamarca_municipalities": _Entry(
        "real", phrase("Boundaries of 116 municipalities in Colombia")
    ),
    "mexico_municipalities": _Entry("real", phrase("Boundaries of Mexico's 2,465 municipalities")),
    "espac_frame": _Entry(
        "published", phrase("Segments in the frame and sample of Ecuador's farm survey")
    ),
    "ecuador_population": _Entry("published", phrase("Indigenous and total population in 2010")),
    "ecuador_estimates": _Entry(
        "published", phrase("Survey, composite and census percentages in 2010")
    ),
    "ecuador_distances": _Entry("published", phrase("Those estimates' distances from the census")),
    "costa_rica_poverty": _Entry(
        "published", phrase("Estimated poverty in 79 cantons, 2000 to 2004")
    ),
    "costa_rica_regions": _Entry(
        "published", phrase("Three estimates of poverty in six regions, 2004")
    ),
    "mexico_coefficients": _Entry("published", phrase("The model of municipal income in Mexico")),
    "cundinamarca_cvs": _Entry(
        "published", phrase("CVs under each transformation in Cundinamarca")
    ),
    "cundinamarca_lambdas": _Entry("published", phrase("The lambdas of those transformations")),
    "cundinamarca_estimates": _Entry(
        "published", phrase("The lowest incomes and highest unemployment")
    ),
}


def _folder() -> Path:
    return course_root() / "datasets"


def catalogue() -> pd.DataFrame:
    """List the datasets, each with its kind: real, published or simulated.

    >>> catalogue().loc["milk", "kind"]
    'real'
    """
    rows = [_Entry(kind, tr(description)) for kind, description in _ENTRIES.values()]
    return pd.DataFrame(rows, index=pd.Index(list(_ENTRIES), name="name"))


def load(name: str) -> pd.DataFrame:
    """Read one of the course's datasets. Boundaries come as a GeoDataFrame.

    Each call returns a fresh copy. ``datasets/README.md`` gives the columns, sources and terms.

    >>> load("batters").shape
    (18, 5)
    """
    if not isinstance(name, str) or name not in _ENTRIES:
        raise ValueError(
            tr(
                "There is no dataset {name!r}.{suggestion} The datasets are: {names}.",
                name=name,
                suggestion=suggestion(name, _ENTRIES),
                names=", ".join(_ENTRIES),
            )
        )
    boundaries = _folder() / f"{name}.geojson"
    if boundaries.exists():
        import geopandas

        return geopandas.read_file(boundaries)
    # Only an empty field is missing: "NA" can be the name of an area.
    options = {"keep_default_na": False, "na_values": [""], "dtype": {"stratum": str}}
    return pd.read_csv(_folder() / f"{name}.csv", **options)


def example_file(name: str) -> Path:
    """The path of one of the files that the lessons read, saved as an office would.

    >>> example_file("county_records.xlsx").is_file()
    True
    """
    folder = _folder() / "examples"
    one_of("name", name, sorted(path.name for path in folder.iterdir()))
    return folder / name
