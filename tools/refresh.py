"""Run notebooks and store their outputs. A solutions notebook also makes its exercise sheet.

python tools/refresh.py notebooks/04_composite.ipynb solutions/04_composite.ipynb

Afterwards, or with no notebook named, it renews whatever is made from notebooks/outline.toml.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode
from outline import Writer

from sae_teach._language import ENGLISH, speaking
from sae_teach._writing import write_whole
from sae_teach.course._sheets import add_grading_metadata, is_untouched, make_sheet
from sae_teach.course.editions import english_folder, in_edition

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def run(notebook: NotebookNode, folder: Path) -> None:
    """Execute, then keep only what reads the same everywhere: no widgets, times or versions."""
    os.environ["TQDM_DISABLE"] = "1"
    client = NotebookClient(
        notebook,
        kernel_name="python3",
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
    )
    with tempfile.TemporaryDirectory() as files:
        client.execute(cwd=str(folder), env=os.environ | {"SAE_TEACH_FILES": files})
    notebook.metadata = nbformat.from_dict(METADATA)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        for output in cell.get("outputs", []):
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)


def save(notebook: NotebookNode, path: Path) -> None:
    nbformat.validate(notebook)
    write_whole(path, f"{nbformat.writes(notebook)}\n".encode(), overwrite=True)


def write_sheet(solutions: NotebookNode, path: Path) -> None:
    if path.exists() and not is_untouched(nbformat.read(path, as_version=4)):
        sys.exit(f"Somebody has worked in {path}, so it is left as it is. Move it and run again.")
    save(make_sheet(solutions), path)


def store(notebook: NotebookNode, path: Path) -> None:
    """Save a notebook that has been run, and the sheet of a solution."""
    add_grading_metadata(notebook)
    save(notebook, path)
    own = path.resolve().parent
    folder = english_folder(own)
    language = ENGLISH if own == folder else own.name
    if folder.name == "solutions":
        with speaking(language):
            write_sheet(notebook, folder.parent / in_edition(f"exercises/{path.name}", language))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("notebooks", nargs="*", type=Path)
    for path in parser.parse_args().notebooks:
        folder = path.resolve().parent
        if english_folder(folder).name not in ("notebooks", "solutions") or not path.is_file():
            sys.exit(f"{path} is not a notebook in notebooks/ or solutions/.")
        print(f"Running {path}")
        notebook = nbformat.read(path, as_version=4)
        run(notebook, folder)
        store(notebook, path)
    for path, text in Writer(Path(__file__).resolve().parents[1]).outdated():
        print(f"Renewing {path.name} from the outline")
        write_whole(path, text.encode(), overwrite=True)


if __name__ == "__main__":
    main()
