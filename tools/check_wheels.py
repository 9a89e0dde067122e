"""See which of start.py's attempts finds wheels on each platform. Needs uv and a package index.

python tools/check_wheels.py
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

import start  # noqa: E402

PYTHONS = ["3.11", "3.12", "3.13", "3.14"]
PLATFORMS = {
    "Linux, Intel": "x86_64-manylinux_2_28",
    "Linux, ARM": "aarch64-manylinux_2_28",
    "macOS, Apple": "aarch64-apple-darwin",
    "macOS, Intel": "x86_64-apple-darwin",
    "Windows, Intel": "x86_64-pc-windows-msvc",
    "Windows, ARM": "aarch64-pc-windows-msvc",
}
EMULATED = {"Windows, ARM"}  # start.py sends these learners to the Intel build of Python


def pins(text: str) -> set[str]:
    return set(re.findall(r"^[\w.-]+==[^\s;]+", text, re.M))


def resolve(platform: str, python: str, scratch: Path) -> tuple[bool, str]:
    command = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", "--extra", "test"]
    command += ["--only-binary", ":all:", "--python-platform", platform, "--python-version", python]
    command += ["--no-python-downloads"]
    pinned = pins((ROOT / "constraints.txt").read_text(encoding="utf-8"))
    for what, options in start.attempts(ROOT, scratch):
        done = subprocess.run([*command, *options], cwd=ROOT, capture_output=True, text=True)
        if done.returncode == 0:
            return True, " ".join([what, *sorted(pins(done.stdout) - pinned)])
    return False, "nothing. " + " ".join(done.stderr.split())[:160]


def main() -> None:
    os.environ.setdefault("MACOSX_DEPLOYMENT_TARGET", "14.0")
    failed = False
    with tempfile.TemporaryDirectory() as scratch:
        for name, platform in PLATFORMS.items():
            for python in PYTHONS:
                found, what = resolve(platform, python, Path(scratch))
                print(f"{name}, Python {python}: {what}", flush=True)
                failed |= not found and name not in EMULATED
    sys.exit("Some platform has no wheels." if failed else 0)


if __name__ == "__main__":
    main()
