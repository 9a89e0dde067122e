"""Renew a language's catalogues from the English, and its edition from the catalogues.

python tools/translate.py es                                  everything
python tools/translate.py es notebooks/04_composite.ipynb     one file

It lists the entries that need a translator. A file is written only if it has none, and a notebook
is run only if its code has changed. For a new language, the first run writes empty catalogues.
"""

import argparse
import sys

import nbformat
import refresh
from nbformat import NotebookNode
from translation import ROOT, catalogues
from translation.edition import edition_of

from sae_teach._writing import write_whole
from sae_teach.course.editions import in_edition


def _code(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def write_edition(name: str, language: str) -> None:
    made, path = edition_of(name, language), ROOT / in_edition(name, language)
    if isinstance(made, str):
        write_whole(path, made.encode(), overwrite=True)
        return
    stored = _code(nbformat.read(path, as_version=4)) if path.exists() else []
    if [cell.source for cell in stored] == [cell.source for cell in _code(made)]:
        for cell, old in zip(_code(made), stored, strict=True):
            cell.outputs = old.outputs
    else:
        print(f"Running {path.relative_to(ROOT)}")
        path.parent.mkdir(exist_ok=True)
        refresh.run(made, path.parent)
    refresh.store(made, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("language", help="its code, such as es")
    parser.add_argument("files", nargs="*", help="English files, or sae_teach for the package")
    options = parser.parse_args()
    language, names = options.language, options.files or catalogues.sources()
    if unknown := set(names) - set(catalogues.sources()):
        parser.error(f"{unknown.pop()} is not an English file that is translated.")
    waiting = []
    for name in names:
        catalogues.write(catalogues.renewed(name, language), name, language)
        if found := list(catalogues.problems(name, language)):
            file = catalogues.catalogue_file(name, language).relative_to(ROOT)
            print(f"{file}: {len(found)} to mend", *found[:20], sep="\n  ")
            waiting.append(name)
    for name in names:
        if name not in (*waiting, catalogues.PACKAGE):
            write_edition(name, language)
    sys.exit(bool(waiting))


if __name__ == "__main__":
    main()
