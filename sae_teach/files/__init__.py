"""Users' own files: reading them, and matching their area codes."""

from sae_teach.files._matching import Matching, join_areas, match_areas
from sae_teach.files._read_boundaries import read_boundaries
from sae_teach.files._read_table import read_table

__all__ = ["Matching", "join_areas", "match_areas", "read_boundaries", "read_table"]
