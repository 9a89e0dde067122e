"""The course's datasets."""

from sae_teach.data._catalogue import catalogue, example_file, load
from sae_teach.data._costa_rica import costa_rica_simulated
from sae_teach.data._country import Country, country_simulated
from sae_teach.data._cundinamarca import cundinamarca_simulated
from sae_teach.data._ecuador import ecuador_case
from sae_teach.data._mexico import mexico_simulated, mexico_survey_simulated
from sae_teach.data.espac import espac_simulated, fieldwork_simulated, land_use_simulated

# These were released from here, so they stay importable from here.
from sae_teach.files import Matching, join_areas, match_areas, read_boundaries, read_table

__all__ = [
    "Country",
    "country_simulated",
    "Matching",
    "catalogue",
    "costa_rica_simulated",
    "cundinamarca_simulated",
    "ecuador_case",
    "espac_simulated",
    "example_file",
    "fieldwork_simulated",
    "join_areas",
    "land_use_simulated",
    "load",
    "match_areas",
    "mexico_simulated",
    "mexico_survey_simulated",
    "read_boundaries",
    "read_table",
]
