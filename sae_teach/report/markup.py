"""Fill in the HTML templates. Every value is escaped, so a user's text stays text."""

import base64
import io
from functools import cache
from typing import Any

from babel.dates import format_date
from jinja2 import Environment, PackageLoader, StrictUndefined
from PIL import Image

from sae_teach._language import catalogue, current_language, tr
from sae_teach._numbers import number_text
from sae_teach.plots.style import small_png


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined,
        trim_blocks=True, lstrip_blocks=True, extensions=["jinja2.ext.i18n"],
    )  # fmt: skip
    environment.policies["ext.i18n.trimmed"] = True
    environment.install_gettext_callables(  # type: ignore[attr-defined]
        lambda text: catalogue().gettext(text),
        lambda one, many, count: catalogue().ngettext(one, many, count),
        newstyle=True,
    )
    # `_` is for a template's own text. `tr` is for a key that it is given, which is still escaped.
    environment.globals |= {"tr": tr, "current_language": current_language}
    environment.filters["month"] = lambda day: format_date(day, "MMMM", current_language())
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
    return tr("{first} and {last}", first=", ".join(first), last=last) if first else last
