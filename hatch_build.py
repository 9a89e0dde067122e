"""Put the course into the wheel, and nothing that a learner has left in its folders."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PATTERNS = [f"{folder}/[0-9][0-9]_*.ipynb" for folder in ("notebooks", "exercises", "solutions")]
PATTERNS += [f"{folder}/case_[0-9]_*.ipynb" for folder in ("exercises", "solutions")]
PATTERNS += ["docs/*.*", "datasets/*.*", "datasets/*/*.*", "LICENSE", "notebooks/primer.ipynb"]
PATTERNS += ["notebooks/outline.toml", "notebooks/checking_tables.ipynb"]
# Each language that has a catalogue has an edition, such as notebooks/es.
PATTERNS += [
    pattern.replace("/", f"/{catalogue.stem}/", 1)
    for catalogue in Path(__file__).parent.glob("sae_teach/locale/*.po")
    for pattern in PATTERNS
    if pattern.startswith(("notebooks/", "exercises/", "solutions/", "docs/"))
]


class Course(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return  # a checkout has the course beside the package
        for path in (path for pattern in PATTERNS for path in Path(self.root).glob(pattern)):
            name = path.relative_to(self.root).as_posix()
            if "/." not in name:
                build_data["force_include"][str(path)] = f"sae_teach/_course/{name}"
