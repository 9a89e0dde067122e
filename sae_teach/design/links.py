"""Read who is whose neighbour, from a map, from lists or from a matrix of weights."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, diags_array, issparse, sparray, spmatrix

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._types import BoolArray, FloatArray

Lists: TypeAlias = Mapping[Hashable, Iterable[Hashable]]
Neighbours: TypeAlias = Lists | pd.DataFrame | FloatArray | sparray | spmatrix


def from_lists(listed: Lists) -> tuple[csr_array, pd.Index]:
    """A matrix with a 1 in row d for each of d's neighbours, and the codes of its rows."""
    if any(isinstance(each, str) or not isinstance(each, Iterable) for each in listed.values()):
        raise ValueError("Give a GeoDataFrame, or a dictionary from each area to a list of areas.")
    lists = [list(dict.fromkeys(each)) for each in listed.values()]
    known = pd.Index(list(listed), tupleize_cols=False, name="area")
    others = pd.Index([other for each in lists for other in each], tupleize_cols=False, name="area")
    i = np.repeat(np.arange(len(known)), [len(each) for each in lists])
    j = checks.positions(others, known, tr("The list of neighbours"))
    pairs = i[i != j], j[i != j]
    return csr_array((np.ones(len(pairs[0])), pairs), shape=(len(known),) * 2), known


def from_matrix(matrix: Any, areas: pd.Index) -> tuple[csr_array, pd.Index]:
    """A DataFrame is read by its labels. Any other matrix is in the order of `areas`."""
    if isinstance(matrix, pd.DataFrame):
        areas = checks.area_index(matrix, None)
        if len(matrix.columns) != len(areas) or not areas.isin(matrix.columns).all():
            raise ValueError(
                "borders must be a GeoDataFrame, or a table of weights with the same area codes "
                "on its rows and its columns."
            )
        matrix = matrix[areas]
    try:
        links = csr_array(matrix if issparse(matrix) else np.asarray(matrix, float), dtype=float)
    except (TypeError, ValueError):
        raise ValueError(
            "borders must be a GeoDataFrame, a dictionary from each area to a list of areas, or "
            "a square matrix of numbers."
        ) from None
    if links.shape != (len(areas), len(areas)):
        raise ValueError(
            tr(
                "The matrix of weights has the shape {shape}, and there are {count} areas. It "
                "needs a row and a column for each, sampled or not.",
                shape=links.shape,
                count=len(areas),
            )
        )
    cells = links.tocoo()
    bad = np.bincount(cells.row, ~(np.isfinite(cells.data) & (cells.data >= 0)), len(areas)) > 0
    checks.refuse(
        bad, areas, "A spatial weight is negative or missing for {where}. Use 0 for no link."
    )
    checks.refuse(
        links.diagonal() != 0,
        areas,
        "The matrix of weights has a diagonal that is not 0 for {where}. An area is not its own "
        "neighbour.",
    )
    return links, areas.to_flat_index()


def one_way(links: csr_array) -> BoolArray:
    """The areas that have a neighbour which does not have them."""
    linked = (links > 0).astype(int)
    return (linked > linked.T).sum(axis=1) > 0


def row_shares(links: csr_array) -> csr_array:
    """The matrix W that averages over each area's neighbours. An island's row is 0."""
    sums = links.sum(axis=1)
    if not sums.any():
        raise ValueError(tr("No two areas are neighbours. If slivers part them, use buffer first."))
    return csr_array(diags_array(1 / np.where(sums > 0, sums, 1)) @ links)
