"""Users' own files: reading them, and matching their area codes."""

from sae_teach.files._parts import join_codes, missing_parts
from sae_teach.files._read_boundaries import read_boundaries
from sae_teach.files._read_table import read_table
from sae_teach.files._recoding import yes_or_no
from sae_teach.files.matching import Matching, join_areas, match_areas

__all__ = [
    "Matching",
    "join_areas",
    "join_codes",
    "match_areas",
    "missing_parts",
    "read_boundaries",
    "read_table",
    "yes_or_no",
]
