"""Add up the predictions for a census's cells. Arrays in, arrays out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from sae_teach._language import tr
from sae_teach._progress_bar import repeat
from sae_teach._types import FloatArray, IntArray
from sae_teach.models.unit.logistic import even_normals

_AT_ONCE = 128  # domains, and cells, so that memory does not grow with the census


class Cells(NamedTuple):
    """The census's cells, sorted by domain. A domain is a row of the result."""

    X: FloatArray
    N: FloatArray
    area: IntArray
    domain: IntArray


def post_stratify(
    cells: Cells, questions: Sequence[tuple[FloatArray, FloatArray]],
    rng: np.random.Generator, progress: bool,
) -> FloatArray:  # fmt: skip
    """Each domain's share: its mean, its variance and its 95% limits, for each category.

    `questions` has the draws of beta and u for each question: "is it the first category?", then
    "if not, is it the second?", and so on. The last category is what remains.
    """
    N = np.bincount(cells.domain, cells.N)
    draws, categories = questions[0][0].shape[1], len(questions) + 1
    found = np.empty((categories, 4, len(N)))
    for block in repeat(-(-len(N) // _AT_ONCE), tr("Adding up the cells"), progress):
        first, last = block * _AT_ONCE, min((block + 1) * _AT_ONCE, len(N))
        mean, variance = np.zeros((2, categories, last - first, draws))
        start, stop = np.searchsorted(cells.domain, [first, last])
        for i in range(start, stop, _AT_ONCE):
            some = slice(i, min(i + _AT_ONCE, stop))
            X, count, area, domain = (
                cells.X[some],
                cells.N[some],
                cells.area[some],
                cells.domain[some],
            )
            rows = np.arange(domain[0], domain[-1] + 1)
            add_up, remaining = count * (domain == rows[:, None]), np.ones(1)
            for k in range(categories):
                p = remaining
                if k < len(questions):
                    beta, u = questions[k]
                    p = remaining * expit(X @ beta + u[area])
                    remaining = remaining - p
                mean[k, rows - first] += add_up @ p
                variance[k, rows - first] += add_up @ (p * (1 - p))
        # Even with p known, a cell's count is binomial. A domain's count is a sum of such counts,
        # which is drawn as a whole number from the normal curve with their mean and variance.
        size = N[first:last]
        counts = np.rint(mean + np.sqrt(variance) * even_normals(last - first, draws, rng))
        limits = np.quantile(counts, [0.025, 0.975], axis=2, method="inverted_cdf")
        share = mean.mean(axis=2) / size
        lower, upper = np.clip(limits / size, 0, 1)
        error = (mean.var(axis=2) + variance.mean(axis=2)) / size**2
        ends = np.minimum(lower, share), np.maximum(upper, share)
        found[..., first:last] = np.stack([share, error, *ends], axis=1)
    return found
