"""One look for every figure. It is set on each figure, never on matplotlib's global state."""

import io
from collections.abc import Iterable
from itertools import cycle
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from PIL import Image

from sae_teach._language import tr


class Style(NamedTuple):
    colour: str
    marker: str
    line: str = "-"

    def points(self, size: float = 5.5, **more: Any) -> dict[str, Any]:
        """Keywords for ``Axes.plot``."""
        look = {"color": self.colour, "marker": self.marker, "markersize": size}
        return look | {"linestyle": "none"} | more

    def curve(self, **more: Any) -> dict[str, Any]:
        return {"color": self.colour, "linestyle": self.line, "linewidth": 2} | more


# Okabe and Ito's colour-blind-safe palette.
DIRECT = Style("#E69F00", "o")
SYNTHETIC = Style("#009E73", "s")
MODEL = Style("#0072B2", "^")
TRUTH = Style("#000000", "x", "--")
PURPLE = Style("#CC79A7", "D", "-.")
SKY = Style("#56B4E9", "v", "--")
RED = Style("#D55E00", "P", ":")
GUIDE: dict[str, Any] = {"color": "#666666", "linewidth": 1, "linestyle": ":"}

_ROLES = {"direct": DIRECT, "synthetic": SYNTHETIC, "truth": TRUTH}


def styles(names: Iterable[object]) -> list[Style]:
    """A role's first series gets its style; every other series gets the next free one.

    `names` are the series' keys, and never the words that a figure shows for them. A key need only
    start with its role, because calls were released with keys such as "direct: the survey".
    """
    roles, others = dict(_ROLES), cycle([MODEL, PURPLE, SKY, RED, Style("#666666", "*", "--")])
    chosen = []
    for name in names:
        role = next((role for role in roles if str(name).lower().startswith(role)), None)
        chosen.append(roles.pop(role) if role else next(others))
    return chosen


class Picture(Figure):
    """A figure that shows itself in a notebook, with a description, and without pyplot."""

    alt = ""
    heading: Text | None = None

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        drawn = io.BytesIO()
        self.savefig(drawn, format="png", dpi=self.dpi)
        data, metadata = described(small_png(Image.open(drawn)), self.alt)
        if self.heading:  # a slide has its own title, and cuts this one off
            bottom = self.heading.get_window_extent().y0
            metadata["image/png"]["title_height"] = round(self.bbox.height - bottom) + 1
        return data, metadata

    def __repr__(self) -> str:
        return tr("<Figure: {alt}>", alt=self.alt)


def small_png(pixels: Image.Image, quick: bool = False) -> bytes:
    """256 colours look the same as millions, and take a third of the bytes."""
    png, method = io.BytesIO(), Image.Quantize.FASTOCTREE if quick else Image.Quantize.MAXCOVERAGE
    reduced = pixels.convert("RGB").quantize(256, method, dither=Image.Dither.NONE)
    reduced.save(png, "png", compress_level=1 if quick else 6)
    return png.getvalue()


def described(png: bytes, alt: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """A notebook output: the picture, and the text that stands in for it."""
    return {"image/png": png, "text/plain": alt}, {"image/png": {"alt": alt}}


def canvas(
    columns: int = 1, *, rows: int = 1, height: float = 3.7, width: float = 8.4, **layout: Any
) -> tuple[Picture, list[Axes]]:
    # A white background keeps the figure readable in JupyterLab's dark theme.
    figure = Picture(figsize=(width, height), dpi=100, facecolor="white", layout="constrained")
    FigureCanvasAgg(figure)
    panels = list(figure.subplots(rows, columns, squeeze=False, **layout).flat)
    for panel in panels:
        panel.spines[["top", "right"]].set_visible(False)
    return figure, panels


def plain(text: object) -> str:
    """Keep matplotlib from reading dollar signs as mathematics."""
    return str(text).replace("$", r"\$")


def label_axes(panel: Axes, x: str = "", y: str = "", title: str = "", /, **limits: Any) -> None:
    panel.set(xlabel=plain(x), ylabel=plain(y), **limits)
    panel.set_title(plain(title), fontsize=10.5, loc="left")


def log_axis(axis: Axis) -> None:
    """A logarithmic axis with ordinary numbers on it. Call it once the data are drawn."""
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})  # type: ignore[attr-defined]
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1,) if high > 700 * low else (1, 2, 5)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())


def legend_below(figure: Figure, entries: Iterable[tuple[Any, object]] | None = None) -> None:
    """Put the legend where it cannot cover the data. By default, list the labelled artists."""
    if entries is None:
        found = [zip(*p.get_legend_handles_labels(), strict=True) for p in figure.axes]
        entries = [entry for panel in found for entry in panel]
    named = {plain(name): handle for handle, name in entries}
    fits = sum(len(name) + 7 for name in named) < 12.6 * figure.get_figwidth()
    figure.legend(
        list(named.values()),
        list(named),
        loc="outside lower center",
        ncols=len(named) if fits else (len(named) + 1) // 2,
        frameon=False,
    )


def finish(figure: Picture, title: str, what: str) -> Picture:
    """Give a figure its title and its alt text."""
    if title:
        figure.heading = figure.suptitle(plain(title), fontsize=11.5, fontweight="bold")
    figure.alt = f"{title}. {what}" if title else what
    return figure
