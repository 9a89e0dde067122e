"""Save a notebook's pictures as files, for a page or a deck that is one folder below `out`."""

import base64
import hashlib
import io
import mimetypes
import re
from html import escape
from pathlib import Path
from urllib.parse import unquote

from matplotlib.font_manager import findfont
from nbformat import NotebookNode
from PIL import Image, ImageDraw, ImageFont

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach.course.site._markdown import CODE
from sae_teach.plots.style import small_png

Box = tuple[float, float, float, float]  # left, top, right and bottom, in pixels
_PICTURE = r"""(?P<start>!\[[^]\n]*\]\(|<img [^>]*?src=["'])(?!https?:|data:)(?P<name>[^)"'\s]+)"""


def _saved(content: bytes, ending: str, out: Path) -> str:
    name = f"_figures/{hashlib.sha256(content).hexdigest()[:16]}{ending}"
    (out / name).parent.mkdir(exist_ok=True)
    (out / name).write_bytes(content)
    return f"../{name}"


def title_height(output: NotebookNode) -> int:
    """The pixels at the top of one of the course's figures that hold only its title."""
    return int(output.metadata.get("image/png", {}).get("title_height", 0))


def figure_html(output: NotebookNode, out: Path, titled: bool = True) -> str:
    """A stored picture, or nothing if the output has none."""
    if "image/png" not in output.get("data", {}):
        return ""
    content = base64.b64decode(output.data["image/png"])
    if not titled and title_height(output):
        picture = Image.open(io.BytesIO(content))
        content = small_png(picture.crop((0, title_height(output), *picture.size)))
    alt = output.metadata.get("image/png", {}).get("alt") or output.data.get("text/plain", "Figure")
    return _image(content, alt, out)


def covered(png: bytes, boxes: list[Box], alt: str, out: Path) -> str:
    """A picture with a question mark in place of what some panels show. Their axes stay."""
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    pen, font = ImageDraw.Draw(picture), ImageFont.truetype(findfont("DejaVu Sans"), 80)
    for left, top, right, bottom in boxes:
        pen.rectangle((left + 1, top - 1, right + 1, bottom - 1), fill="#eeeeee")
        pen.text(((left + right) / 2, (top + bottom) / 2), "?", "#777777", font, anchor="mm")
    return _image(
        small_png(picture), f"{alt} {tr('Part of it is covered.')}" if boxes else alt, out
    )


def _image(content: bytes, alt: str, out: Path) -> str:
    width, height = Image.open(io.BytesIO(content)).size
    size = f'width="{width}" height="{height}"'
    return f'<img src="{_saved(content, ".png", out)}" {size} loading="lazy" alt="{escape(alt)}">'


def with_pictures(text: str, cell: NotebookNode, notebook: Path, out: Path) -> str:
    """A cell's text, with its pasted pictures, and those from the course's folder, on the site."""

    def placed(found: re.Match[str]) -> str:
        if found["name"] is None:
            return found[0]
        name, file = unquote(found["name"]), notebook.parent / unquote(found["name"])
        pasted = cell.get("attachments", {}).get(name.removeprefix("attachment:"), {})
        for kind, data in pasted.items():
            ending = mimetypes.guess_extension(kind) or ".png"
            return found["start"] + _saved(base64.b64decode(data), ending, out)
        if file.is_file() and file.resolve().is_relative_to(notebook.resolve().parents[1]):
            return found["start"] + _saved(file.read_bytes(), file.suffix, out)
        checks.warn(f"{notebook.name}: the picture {name} is not in the course's folder.")
        return found[0]

    text = re.sub(rf"{CODE}|(?s:<!--.*?-->)|{_PICTURE}", placed, text)
    return re.sub(
        r"!\[([^]\n]*)\]\((\.\./_figures/[^)\s]+)[^)]*\)",
        lambda found: f'<img src="{found[2]}" alt="{escape(found[1])}">',
        text,
    )
