"""The pupils of lessons 20 and 21."""

import pandas as pd

from sae_teach.data import load

BANDS = ["b1", "b2", "b3", "b4", "b5"]  # of the GCSE score, from the lowest


def pupils() -> pd.DataFrame:
    """Those of the authorities with ten or more schools, with ``high`` and the GCSE ``band``."""
    table = load("pupils").eval("high = points >= 8")
    table["band"] = pd.cut(table["gcse"], [-1, 5.5, 6, 6.5, 7, 8], labels=BANDS).astype(str)
    return table[table.groupby("authority")["school"].transform("nunique") >= 10]


def cells(table: pd.DataFrame) -> pd.DataFrame:
    return table.groupby(["authority", "sex", "band"]).size().reset_index(name="N")
