"""Settings for every test, the notebooks and doctests included."""

import os
import tempfile
from pathlib import Path

import pytest

# A progress bar's text depends on the machine's speed, so it could never match a stored output.
os.environ["TQDM_DISABLE"] = "1"

# The templates must neither read a learner's uploads nor write beside them.
_files = tempfile.TemporaryDirectory()
os.environ["SAE_TEACH_FILES"] = _files.name


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--instructor", action="store_true", help="also test nbgrader and JupyterHub")


def pytest_ignore_collect(collection_path: Path, config: pytest.Config) -> bool | None:
    """Those tests need the extras "instructor" and "hub", which a learner does not install."""
    return collection_path.name == "instructor" and not config.getoption("--instructor") or None
