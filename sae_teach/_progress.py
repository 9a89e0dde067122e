"""A progress bar in plain text, which leaves nothing behind in a notebook."""

import sys
from collections.abc import Iterable

from tqdm import tqdm


def repeat(times: int, description: str, show: bool) -> Iterable[int]:
    """Count from 0. Setting the environment variable TQDM_DISABLE=1 hides every bar."""
    if not show:
        return range(times)
    # Jupyter paints stderr red, as if something had gone wrong.
    stream = sys.stdout if "ipykernel" in sys.modules else sys.stderr
    return tqdm(range(times), desc=description, leave=False, delay=0.3, file=stream)
