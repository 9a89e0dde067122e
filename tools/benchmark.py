"""Measure time and memory. Needs Linux, Chromium, and the extras "test" and "benchmark".

python tools/benchmark.py            everything
python tools/benchmark.py sliders    one part
"""

import argparse
import os
import platform
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

PARTS = [
    "sliders",
    "dragging",
    "fay_herriot",
    "estimators",
    "recipe",
    "poverty",
    "levels",
    "published",
]
PARTS += ["files", "cases", "lessons", "classroom", "site", "tests"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="part", help=", ".join(PARTS))
    chosen = parser.parse_args().parts or PARTS
    if not set(chosen) <= set(PARTS):
        parser.error(f"the parts are: {', '.join(PARTS)}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as files:
        # One thread for NumPy, as start.py sets it. This must come before NumPy is imported.
        os.environ.update(OPENBLAS_NUM_THREADS="1", TQDM_DISABLE="1", SAE_TEACH_FILES=files)
        for part in chosen:
            print(f"\n## {part}\n", flush=True)
            if part == "tests":
                command, root = (
                    [sys.executable, "start.py", "test", "-q"],
                    Path(__file__).parents[1],
                )
                done = subprocess.run(command, cwd=root, capture_output=True, text=True)
                print(done.stdout.splitlines()[-1])
            else:
                import_module(f"benchmarks.{part}").run()


if __name__ == "__main__":
    main()
