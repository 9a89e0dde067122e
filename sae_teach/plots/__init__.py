"""The course's figures.

Each function returns a matplotlib figure, which shows when it is the last line of a cell and
can be saved with ``.savefig``. Series are given as a dictionary from a name to values. The names
"direct", "synthetic" and "truth" always get their own colour and marker, and so do names that start
with them. To show other words for a series, give ``labels={"direct": "the survey alone"}``.
"""

from sae_teach.plots._areas import estimates, shrinkage, stacked
from sae_teach.plots._charts import curves, histograms, qq, scatter
from sae_teach.plots._designs import designs
from sae_teach.plots._diagnostics import diagnostics
from sae_teach.plots._maps import classes, maps

__all__ = [
    "classes",
    "curves",
    "designs",
    "diagnostics",
    "estimates",
    "histograms",
    "maps",
    "qq",
    "scatter",
    "shrinkage",
    "stacked",
]
