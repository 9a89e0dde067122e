"""Rebuild the files in datasets/ that come from packages. The papers' tables are transcribed.

    python tools/build_datasets.py

Needs pip, npm, and R with the packages survey and mlmRev (Debian: r-cran-survey, r-cran-mlmrev).
"""

import tempfile
from pathlib import Path

from builders import boundaries, examples, tables


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for build in (*tables.ALL, *boundaries.ALL, *examples.ALL):
            print(f"Building {build.__name__}", flush=True)
            build(Path(scratch))


if __name__ == "__main__":
    main()
