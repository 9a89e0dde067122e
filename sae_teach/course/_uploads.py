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
from sae_teach._language import phrase, tr
from sae_teach._writing import write_whole

_MOST_MB = 10  # Jupyter's server drops a larger message, and tells the kernel nothing
_KINDS = phrase("survey"), phrase("records"), phrase("census"), phrase("boundaries")


def _label(kind: str) -> str:
    return tr(kind) if kind in _KINDS else kind


class Uploads:
    """One upload button for each kind of file. The last line of a cell shows them.

    A file is saved under ``folder / kind``, and never replaces another. ``folder`` is
    ``my_files`` beside the notebook, unless the environment variable SAE_TEACH_FILES names one.
    Under the buttons stands the file of each kind that `latest` gives.
    """

    def __init__(self, *kinds: str) -> None:
        self.folder = Path(os.environ.get("SAE_TEACH_FILES", "my_files"))
        self.buttons = {
            kind: widgets.FileUpload(
                description=tr("{kind} (up to {limit} MB)", kind=_label(kind), limit=_MOST_MB),
                layout={"width": "240px"},
            )
            for kind in kinds
        }
        self._message = widgets.HTML()
        for kind, button in self.buttons.items():
            button.observe(partial(self._save, kind), "value")
        self.widget = widgets.VBox(
            [
                widgets.Box(list(self.buttons.values()), layout={"flex_flow": "row wrap"}),
                self._message,
            ]
        )
        self._show("")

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
                text = tr(
                    "Saved as {path}. Now run the cell of settings, and all below it.",
                    path=path.as_posix(),
                )
            except OSError as error:
                text = tr("The file could not be saved: {error}", error=error)
            self._show(text)

    def _show(self, news: str) -> None:
        lines = [news] if news else []
        for kind in self.buttons:
            path = self.latest(kind)
            size = f" ({path.stat().st_size / 1e6:,.2f} MB)" if path else ""
            lines.append(
                f"{_label(kind)}: {path.name if path else tr('nothing is uploaded')}{size}"
            )
        lines.append(
            tr(
                "A file over {limit} MB will not arrive, and this list will not change. Drag it "
                "into the file browser on the left instead, and write its path in the settings.",
                limit=_MOST_MB,
            )
        )
        # The classes keep MathJax from reading dollar signs in a name.
        box = '<div role="status" class="tex2jax_ignore mathjax_ignore" style="line-height:1.5">'
        self._message.value = f"{box}{'<br>'.join(map(html.escape, lines))}</div>"

    def __repr__(self) -> str:
        kinds = ", ".join(map(_label, self.buttons))
        return tr("Upload buttons for: {kinds}. Run this cell to see them.", kinds=kinds)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        return self.widget._repr_mimebundle_(**options) | {"text/plain": repr(self)}
