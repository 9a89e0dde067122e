"""Fill in the HTML templates. Every value is escaped, so a user's text stays text."""

import base64
import io
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from PIL import Image

from sae_teach._numbers import number_text
from sae_teach.plots.style import small_png


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined,
        trim_blocks=True, lstrip_blocks=True,
    )  # fmt: skip
    environment.filters |= {"number": number_text, "data_uri": _data_uri, "series": _series}
    return environment


def _data_uri(figure: Any) -> str:
    """With enough dots to be sharp on paper."""
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=170)
    return f"data:image/png;base64,{base64.b64encode(small_png(Image.open(drawn))).decode()}"


def _series(items: Any) -> str:
    """Write "a, b and c"."""
    *first, last = map(str, items)
    return f"{', '.join(first)} and {last}" if first else last
