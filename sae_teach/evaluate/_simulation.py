"""Simulation studies: repeat the survey, and compare each estimate with the truth."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._progress_bar import repeat
from sae_teach._results import AreaEstimates
from sae_teach._types import FloatArray, Seed
from sae_teach.evaluate._study import Study, study_of
from sae_teach.evaluate._tables import in_order

_RECORDED = ["estimate", "mse", "lower", "upper"]
_TRUTH = "truth must be a Series or a DataFrame indexed by area, or a function that returns one."


def simulate(
    draw: Callable[[np.random.Generator], Any],
    estimators: Mapping[str, Callable[[Any], Any]],
    *,
    truth: pd.Series | pd.DataFrame | Callable[[Any], pd.Series | pd.DataFrame],
    replicates: int = 200,
    seed: Seed = None,
    progress: bool = True,
    group: pd.Series | Callable[[Any], pd.Series] | None = None,
) -> Study:
    """Score any set of estimators against the truth, all on the same samples.

    Parameters
    ----------
    draw : callable
        Takes a random generator and returns a sample, in any form that the estimators accept.
    estimators : mapping
        Name to function. Each takes the sample and returns an `AreaEstimates`, a table like
        its ``.table``, or a Series of estimates indexed by area. An area left out or missing
        is not scored for that sample, and lowers ``available``.
    truth : Series, DataFrame or callable
        Indexed by area. A DataFrame has a column for each of several indicators, and each
        estimator then returns such a table too, or a result with ``.tables``. If every sample
        comes from a new population, give a function that takes the sample and returns its truth.
    replicates : int
    seed : int or Generator, optional
    progress : bool
    group : Series or callable, optional
        A label for each area, for the study's ``by_group``; or a function that takes the sample
        and returns them, such as whether each area was sampled.

    Examples
    --------
    >>> truth = pd.Series({"a": 10.0, "b": 20.0})
    >>> study = simulate(lambda rng: truth + rng.normal(size=2),
    ...                  {"direct": lambda y: y, "constant": lambda y: 0 * y + 15},
    ...                  truth=truth, replicates=20, seed=1, progress=False)
    >>> study.score("bias")["constant"].to_dict()
    {'a': 5.0, 'b': -5.0}
    """
    replicates = checks.whole_number("replicates", replicates)
    if not (isinstance(truth, pd.Series | pd.DataFrame) or callable(truth)):
        raise ValueError(_TRUTH)
    if not isinstance(estimators, Mapping) or not estimators:
        raise ValueError("estimators must be a dictionary from a name to a function.")
    if not all(map(callable, [draw, *estimators.values()])):
        raise ValueError("draw and each estimator must be a function, not its result.")

    rng = np.random.default_rng(seed)
    records: dict[str, list[FloatArray]] = {name: [] for name in estimators}
    truths: list[FloatArray] = []
    labels, warned = [], Counter[str]()
    for replicate in repeat(replicates, tr("Samples"), progress):
        sample, remarks = _run(draw, rng, "draw", replicate)
        drawing_warned = not all(isinstance(each, checks.IntervalWarning) for each in remarks)
        now = _run(truth, sample, "truth", replicate)[0] if callable(truth) else truth
        if not truths:
            areas, indicators = _layout(now)
        truths.append(
            _theta(now, areas, indicators) if callable(truth) or not truths else truths[0]
        )
        if group is not None:
            given = _run(group, sample, "group", replicate)[0] if callable(group) else group
            if isinstance(given, pd.Series):
                given = given[given.index.isin(areas)]  # it may cover more than the truth does
            found = checks.labels(in_order(areas, given, "group"), "group")
            labels.append(np.tile(found.to_numpy(object), len(indicators) or 1))
        for name, estimator in estimators.items():
            # A copy keeps one estimator from changing the sample that the next one sees.
            own = sample.copy() if isinstance(sample, pd.DataFrame | pd.Series) else sample
            result, remarks = _run(estimator, own, repr(name), replicate)
            parts = _by_indicator(result, indicators, name) if indicators else [result]
            records[name].append(np.vstack([_align(part, areas, name) for part in parts]))
            warned[name] += bool(remarks) or drawing_warned

    if indicators:
        areas = pd.concat(dict.fromkeys(indicators, pd.Series(0, areas)), names=["indicator"]).index
    return study_of(
        {name: np.array(each) for name, each in records.items()}, np.array(truths), areas,
        {name: warned[name] / replicates for name in estimators},
        np.array(labels) if labels else None, bool(indicators),
    )  # fmt: skip


def _layout(truth: object) -> tuple[pd.Index, list[Any]]:
    """The areas, and the indicators if there are several."""
    if isinstance(truth, pd.DataFrame):
        return checks.area_index(truth, None), list(truth.columns)
    if not isinstance(truth, pd.Series):
        raise ValueError(_TRUTH)
    return checks.area_index(truth.to_frame("truth"), None), []


def _theta(truth: Any, areas: pd.Index, indicators: list[Any]) -> FloatArray:
    if set(_layout(truth)[0]) != set(areas):
        raise ValueError(tr("The truth must have the same areas in every sample."))
    table = (truth if indicators else truth.to_frame("truth")).iloc[truth.index.get_indexer(areas)]
    return np.concatenate([checks.numbers(table, name, areas) for name in indicators or ["truth"]])


def _by_indicator(result: Any, indicators: list[Any], name: str) -> list[Any]:
    parts = getattr(result, "tables", result)
    held = list(parts) if isinstance(parts, Mapping | pd.DataFrame) else []
    if absent := [each for each in indicators if each not in held]:
        raise ValueError(
            tr(
                "The truth has a column for each indicator, and estimator {name!r} gave no "
                "{names}. For one indicator, give the truth as a Series.",
                name=name,
                names=checks.listing(map(repr, absent)),
            )
        )
    return [parts[each] for each in indicators]


def _run(
    function: Callable[[Any], Any], argument: Any, name: str, replicate: int
) -> tuple[Any, list[checks.SmallAreaWarning]]:
    """Call a function. Our own warnings are noted, not repeated hundreds of times."""
    try:
        with checks.quiet() as remarks:
            result = function(argument)
    except Exception as error:
        error.add_note(
            tr(
                "This happened in simulate, while running {name} on sample {number}.",
                name=name,
                number=replicate + 1,
            )
        )
        raise
    return result, remarks


def _align(result: object, areas: pd.Index, name: str) -> FloatArray:
    if isinstance(result, AreaEstimates):
        result = result.table
    columns: Any = {"estimate": result} if isinstance(result, pd.Series) else result
    if not isinstance(result, pd.Series | pd.DataFrame) or "estimate" not in columns:
        raise ValueError(
            f"Estimator {name!r} must return an estimator's result, a table with the column "
            f"'estimate', or a Series indexed by area. It returned a {type(result).__name__}."
        )
    rows: Any = slice(None)
    if not result.index.equals(areas):
        given = result.index.to_flat_index().rename("area")
        checks.refuse(
            given.duplicated(),
            given,
            "Estimator {name!r} gave two estimates for {where}. Index the estimates and the truth "
            "by the same codes, once each.",
            name=name,
        )
        rows = areas.to_flat_index().get_indexer(given)
        checks.refuse(
            rows < 0,
            given,
            "Estimator {name!r} has no truth for {where}. Index the estimates and the truth by "
            "the same codes, once each.",
            name=name,
        )
    record = np.full((len(areas), len(_RECORDED)), np.nan)
    for j, column in enumerate(_RECORDED):
        if column in columns:
            record[rows, j] = columns[column].to_numpy(dtype=float, na_value=np.nan)
    return record
