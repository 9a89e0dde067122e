"""Measure time and memory.

python tools/benchmark.py            everything
python tools/benchmark.py sliders    one part
"""

import argparse
import os
import platform

from benchmarks import estimators, lessons, sliders

PARTS = {"sliders": sliders.run, "estimators": estimators.run, "lessons": lessons.run}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="part", help=", ".join(PARTS))
    chosen = parser.parse_args().parts or list(PARTS)
    if not set(chosen) <= set(PARTS):
        parser.error(f"the parts are: {', '.join(PARTS)}")
    os.environ["TQDM_DISABLE"] = "1"
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for part in chosen:
        print(f"\n## {part}\n", flush=True)
        PARTS[part]()


if __name__ == "__main__":
    main()
