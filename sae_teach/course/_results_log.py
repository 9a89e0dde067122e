"""How a sheet's checks and scores reach `sae-teach progress`, which runs the sheet in a kernel."""

import json
import os
from pathlib import Path
from typing import Any

VARIABLE = "SAE_TEACH_RESULTS"  # names a file, in that kernel's environment only


def log_result(name: str, value: str | int) -> None:
    """Each is written at once, so it outlasts a kernel that stops."""
    if file := os.environ.get(VARIABLE):
        with open(file, "a", encoding="utf-8") as log:
            log.write(f"{json.dumps([name, value])}\n")


def read_results(file: Path) -> dict[str, Any]:
    """The last value under each name."""
    lines = file.read_text(encoding="utf-8").split("\n")[:-1] if file.exists() else []
    return dict(map(json.loads, lines))
