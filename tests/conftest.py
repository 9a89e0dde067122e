import json
from pathlib import Path

import pytest
from hypothesis import settings

import sae_teach as sae

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def reference(root):
    return lambda name: json.loads((root / "tests/reference" / f"{name}.json").read_text())


@pytest.fixture
def milk():
    return sae.load("milk").assign(psi=lambda table: table["std_error"] ** 2)
