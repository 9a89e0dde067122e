"""Type names shared by the whole package."""

from os import PathLike
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.floating[Any]]
IntArray = NDArray[np.intp]
BoolArray = NDArray[np.bool_]
File: TypeAlias = str | PathLike[str]
Seed = int | np.random.Generator | None
