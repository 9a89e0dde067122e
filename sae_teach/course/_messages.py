"""Let a lesson provoke a warning or an error on purpose."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from textwrap import fill

from sae_teach._checks import SmallAreaWarning


@contextmanager
def show_messages(errors: bool = True) -> Iterator[None]:
    """Print warnings and an error in the input as plain text, so that the notebook runs on.

    With ``errors=False`` an error stops it as usual.

    >>> with show_messages():
    ...     raise ValueError("no such area")
    Error: no such area
    """
    with warnings.catch_warnings():
        warnings.simplefilter("always", SmallAreaWarning)
        warnings.showwarning = lambda message, *_, **__: print(fill(f"Warning: {message}", 90))
        try:
            yield
        except (ValueError, FileExistsError, FileNotFoundError) as error:
            if not errors:
                raise
            print(fill(f"Error: {error}", 90))
