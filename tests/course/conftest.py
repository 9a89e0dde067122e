import shutil

import nbformat
import pandas as pd
import pytest

import sae_teach as sae


@pytest.fixture
def own(tmp_path):
    """Makes a user's own file from one of the examples."""
    return lambda name: shutil.copy(sae.example_file(name), tmp_path / f"my_{name}")


@pytest.fixture
def template(root, tmp_path, monkeypatch):
    """Runs a template with other settings, and returns its workbook. `.names` has its variables.

    `.again` runs some of its cells once more, with the same variables.
    """
    monkeypatch.setenv("SAE_TEACH_FILES", str(tmp_path))

    def runner(lesson, **usual):
        notebook = nbformat.read(root / f"notebooks/{lesson}.ipynb", as_version=4)

        cells = [cell for cell in notebook.cells if cell.cell_type == "code"]

        def again(chosen, **settings):
            with pd.option_context("display.html.use_mathjax", True):
                for cell in chosen:
                    exec(cell.source, run.names)
                    if "settings" in cell.metadata.get("tags", []):
                        run.names.update(usual | settings)

        def run(**settings):
            run.names = {}
            again(cells, **settings)
            return sae.read_table(next(tmp_path.glob("results/*/estimates.xlsx")))

        run.cells, run.again = cells, again
        return run

    return runner
