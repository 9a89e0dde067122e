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
    parser.addoption("--instructor", action="store_true", help="also test marking and JupyterHub")
    parser.addoption("--site", action="store_true", help="also build the website, and test it")
    parser.addoption("--editions", action="store_true", help="also run the translated notebooks")


def pytest_ignore_collect(collection_path: Path, config: pytest.Config) -> bool | None:
    """Those tests are slow, or need extras that a learner does not install."""
    name = collection_path.name
    if collection_path.parent.name in ("notebooks", "solutions", "exercises"):
        name = "editions" if collection_path.is_dir() else ""
    return name in ("instructor", "site", "editions") and not config.getoption(f"--{name}") or None
