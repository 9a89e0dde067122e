import nbformat
import pandas as pd
import pytest

import sae_teach as sae


@pytest.fixture
def template(root, tmp_path, monkeypatch):
    """Runs a template with other settings, and returns its workbook. `.names` has its variables."""
    monkeypatch.setenv("SAE_TEACH_FILES", str(tmp_path))

    def runner(lesson, **usual):
        notebook = nbformat.read(root / f"notebooks/{lesson}.ipynb", as_version=4)

        def run(**settings):
            run.names = {}
            with pd.option_context("display.html.use_mathjax", True):
                for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
                    exec(cell.source, run.names)
                    if cell.source.startswith("SURVEY ="):
                        run.names.update(usual | settings)
            return sae.read_table(next(tmp_path.glob("results/*/estimates.xlsx")))

        return run

    return runner
