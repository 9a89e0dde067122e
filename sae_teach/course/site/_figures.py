"""Save a notebook's stored pictures as files, which its page and its slides share."""

import base64
import hashlib
import io
from html import escape
from pathlib import Path

from nbformat import NotebookNode
from PIL import Image


def figure_html(output: NotebookNode, out: Path) -> str:
    """An image for a page that is one folder below `out`, or nothing if the output has none."""
    if "image/png" not in output.get("data", {}):
        return ""
    content = base64.b64decode(output.data["image/png"])
    name = f"_figures/{hashlib.sha256(content).hexdigest()[:16]}.png"
    (out / name).parent.mkdir(exist_ok=True)
    (out / name).write_bytes(content)
    width, height = Image.open(io.BytesIO(content)).size
    alt = output.metadata.get("image/png", {}).get("alt") or output.data.get(
        "text/plain", "A figure"
    )
    size = f'width="{width}" height="{height}"'
    return f'<img src="../{name}" {size} loading="lazy" alt="{escape(alt)}">'
