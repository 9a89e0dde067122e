"""The course's datasets."""

from sae_teach.data._catalogue import catalogue, load
from sae_teach.data._costa_rica import costa_rica_simulated
from sae_teach.data._cundinamarca import cundinamarca_simulated
from sae_teach.data._ecuador import ecuador_case
from sae_teach.data._espac import espac_simulated, fieldwork_simulated, land_use_simulated
from sae_teach.data._mexico import mexico_simulated, mexico_survey_simulated

__all__ = [
    "catalogue",
    "costa_rica_simulated",
    "cundinamarca_simulated",
    "ecuador_case",
    "espac_simulated",
    "fieldwork_simulated",
    "land_use_simulated",
    "load",
    "mexico_simulated",
    "mexico_survey_simulated",
]
