"""Buttons that bring a learner's files to wherever the notebook runs."""

import html
import os
import re
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from sae_teach import _checks as checks
from sae_teach._writing import write_whole


class Uploads:
    """One upload button for each kind of file. The last line of a cell shows them.

    A file is saved under ``folder / kind``, and never replaces another. ``folder`` is
    ``my_files`` beside the notebook, unless the environment variable SAE_TEACH_FILES names one.
    """

    def __init__(self, *kinds: str) -> None:
        self.folder = Path(os.environ.get("SAE_TEACH_FILES", "my_files"))
        self.buttons = {
            kind: widgets.FileUpload(description=f"Upload {kind}", layout={"width": "210px"})
            for kind in kinds
        }
        self._message = widgets.HTML()
        for kind, button in self.buttons.items():
            button.observe(partial(self._save, kind), "value")
        self.widget = widgets.VBox([widgets.HBox(list(self.buttons.values())), self._message])

    def latest(self, kind: str) -> Path | None:
        """The file of this kind that was uploaded last, even before a restart; or None."""
        checks.one_of("kind", kind, list(self.buttons))
        files = [path for path in (self.folder / kind).glob("[!.]*") if path.is_file()]
        return max(files, key=lambda path: path.stat().st_mtime_ns, default=None)

    def _save(self, kind: str, change: Any) -> None:
        for upload in change["new"]:
            name = Path(
                re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", upload["name"]).lstrip(". ") or "file"
            )
            names = (f"{name.stem} ({i}){name.suffix}" if i > 1 else name for i in count(1))
            try:
                path = next(p for each in names if not (p := self.folder / kind / each).exists())
                write_whole(path, bytes(upload["content"]), overwrite=False)
                text = f"Saved as {path.as_posix()}. Now run the cells below."
            except OSError as error:
                text = f"The file could not be saved: {error}"
            # The classes keep MathJax from reading dollar signs in the name.
            box = '<div role="status" class="tex2jax_ignore mathjax_ignore">'
            self._message.value = f"{box}{html.escape(text)}</div>"

    def __repr__(self) -> str:
        return f"Upload buttons for: {', '.join(self.buttons)}. Run this cell to see them."

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        return self.widget._repr_mimebundle_(**options) | {"text/plain": repr(self)}
