"""Let a lesson provoke a warning or an error on purpose."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from textwrap import fill

from sae_teach._checks import SmallAreaWarning
from sae_teach._language import tr


def _print_warning(message: object, *_: object, **__: object) -> None:
    print(fill(tr("Warning: {message}", message=message), 90))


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
        warnings.showwarning = _print_warning
        try:
            yield
        except (ValueError, FileExistsError, FileNotFoundError) as error:
            if not errors:
                raise
            print(fill(tr("Error: {error}", error=error), 90))
