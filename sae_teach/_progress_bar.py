"""A progress bar in plain text, which leaves nothing behind in a notebook."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from tqdm import tqdm


def repeat(times: int, description: str, show: bool) -> Iterable[int]:
    """Count from 0. Setting the environment variable TQDM_DISABLE=1 hides every bar."""
    return tqdm(range(times), desc=description, **_look()) if show else range(times)


@contextmanager
def steps(about: int, description: str, show: bool) -> Iterator[Callable[[], object]]:
    """Gives a function to call after each step of a search whose length is only roughly known."""
    if not show:
        yield lambda: None
        return
    with tqdm(total=about, desc=description, **_look()) as bar:
        yield lambda: bar.update(int(bar.n < about - 1))


def _look() -> dict[str, Any]:
    # Jupyter paints stderr red, as if something had gone wrong.
    stream = sys.stdout if "ipykernel" in sys.modules else sys.stderr
    return {"leave": False, "delay": 0.3, "file": stream}
