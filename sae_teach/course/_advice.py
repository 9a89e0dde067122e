"""Write a command as its user must type it."""

import os
from contextlib import suppress
from pathlib import Path


def command(program: str, folder: Path = Path()) -> str:
    """How to run "sae-teach" or "nbgrader" from this folder. start.py activates no environment."""
    start = os.environ.get("SAE_TEACH_START")
    if start is None:
        return program
    with suppress(ValueError):  # on Windows, another drive has no relative path
        start = os.path.relpath(start, folder)
    start = f'"{start}"' if " " in start else start
    return f"python {start}" if program == "sae-teach" else f"python {start} {program}"
