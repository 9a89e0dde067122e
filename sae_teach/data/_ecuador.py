"""The three cases of the Ecuador paper, each as one table."""

import pandas as pd

from sae_teach import _checks as checks
from sae_teach.data._catalogue import load


def ecuador_case(name: str, *, doubtful: bool = True) -> pd.DataFrame:
    """Join the paper's figures to the map, for "provinces", "Pichincha" or "Guayas".

    Returns a GeoDataFrame indexed by area, with three proportions for 2010: ``census``, the
    survey's ``direct`` estimate and the paper's ``composite``. ``N`` is the 2010 population. For
    cantons it is approximate: the province's, shared out by the cantons' recent populations.

    The last nine cantons of Guayas, from Samborondon on, probably carry other cantons' figures:
    see the datasets page. ``doubtful=False`` leaves them out, as any real map or score should.

    >>> ecuador_case("Pichincha").shape
    (8, 5)
    """
    checks.one_of("name", name, ["provinces", "Pichincha", "Guayas"])
    people = 1000 * load("ecuador_population").set_index("province")["total"]
    if name == "provinces":
        shapes = load("ecuador_provinces").set_index("province").assign(N=people)
    else:
        shapes = load("ecuador_cantons").set_index("canton")
        shapes = shapes[shapes["province"] == name]
        shapes["N"] = people[name] * shapes["population"] / shapes["population"].sum()
    figures = load("ecuador_estimates").set_index(["case", "area"]).loc[name]
    if name == "Guayas" and not doubtful:
        figures = figures.iloc[:-9]
    shapes = shapes.loc[figures.index, ["N", "geometry"]].round({"N": 0})
    return shapes.join(figures[["census", "direct", "composite"]] / 100).rename_axis("area")
