"""The plumbing shared by every explorer."""

import html
import io
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets as widgets
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach.plots.style import described, small_png


class Explorer:
    """Controls, a picture that follows them, and a sentence that reads the picture out.

    The figure is drawn once. After that only the moving artists are redrawn, over a saved copy
    of the rest.

    Parameters
    ----------
    figure : Figure
        With its axis limits already set: they never change.
    controls : mapping
        Name to ipywidgets control.
    update : callable
        Takes the controls' values as keywords, changes the moving artists, and returns the
        readout.
    moving : sequence of Artist
        Everything that `update` changes, from back to front.
    alt : str
        What the picture shows, for somebody who cannot see it.
    stops : mapping, optional
        For a slider, the positions that the lesson tells the reader to try. The website has
        pictures for only some positions, and always has them for these.

    Attributes
    ----------
    controls : dict
    png : bytes
    readout : str
    widget : ipywidgets.VBox
    """

    def __init__(
        self,
        figure: Figure,
        controls: Mapping[str, widgets.ValueWidget],
        update: Callable[..., str],
        moving: Sequence[Artist],
        alt: str,
        stops: Mapping[str, Sequence[float]] | None = None,
    ) -> None:
        self.controls, self.stops = dict(controls), dict(stops or {})
        self.png, self.readout = b"", ""
        self._update, self._moving, self._alt = update, list(moving), alt
        self._drawn: dict[str, Any] | None = None
        self._lock = threading.Lock()

        for artist in self._moving:
            artist.set_animated(True)
            artist.set_in_layout(False)
        self._canvas = FigureCanvasAgg(figure)
        self._canvas.draw()
        figure.set_layout_engine("none")
        self._background = self._canvas.copy_from_bbox(figure.bbox)

        width, height = self._canvas.get_width_height()
        box = {"width": f"{width}px", "max_width": "100%"}
        self._image = widgets.Image(
            format="png", width=width, height=height, layout=box | {"margin": "4px 0"}
        )
        self._caption = widgets.HTML(layout=box | {"min_height": "3.2em", "margin": "0"})
        rows = [c for c in self.controls.values() if not isinstance(c, widgets.Checkbox)]
        if switches := [c for c in self.controls.values() if c not in rows]:
            rows.append(widgets.Box(switches, layout=box | {"flex_flow": "row wrap"}))
        self.widget = widgets.VBox([*rows, self._image, self._caption])
        self._draw()
        for control in self.controls.values():
            control.observe(self._follow, "value")
            # The browser need not be told the position that it has just sent.
            control._value_metadata = control._index_metadata = {"echo_update": False}

    def set(self, **values: Any) -> None:
        """Move controls. Returns once the picture and the readout are current."""
        for name, value in values.items():
            self._check(name, value)
        with self._lock:
            for name, value in values.items():
                self.controls[name].value = value
            self._draw()

    def _check(self, name: str, value: Any) -> None:
        """ipywidgets would quietly move a value into range."""
        checks.one_of("control", name, list(self.controls))
        control = self.controls[name]
        if hasattr(control, "options"):
            if value not in (values := control._options_values):
                raise ValueError(f"{name} must be one of: {checks.listing(values, 20)}.")
        elif hasattr(control, "min"):
            if not (checks.is_number(value) and control.min <= value <= control.max):
                raise ValueError(f"{name} must be a number from {control.min} to {control.max}.")
            if isinstance(control, widgets.IntSlider):
                checks.whole_number(name, value, control.min)

    def _values(self) -> dict[str, Any]:
        return {name: control.value for name, control in self.controls.items()}

    def _follow(self, _: object) -> None:
        """Draw the newest position. One that arrives during a drawing replaces those waiting."""
        while self._values() != self._drawn and self._lock.acquire(blocking=False):
            try:
                self._draw()
            except Exception:
                continue  # the caption shows it; raising here would only reach Jupyter's log
            finally:
                self._lock.release()

    def _draw(self) -> None:
        self._drawn = self._values()
        try:
            readout = self._update(**self._drawn)
            self._canvas.restore_region(self._background)
            for artist in self._moving:
                self._canvas.figure.draw_artist(artist)
        except Exception as error:
            reason = f"{type(error).__name__}: {error}"
            self._say(tr("This position could not be drawn. {reason}", reason=reason))
            raise
        pixels = Image.fromarray(np.asarray(self._canvas.buffer_rgba()))
        self.png = self._image.value = small_png(pixels, quick=True)
        self._say(readout)

    def _say(self, text: str) -> None:
        self.readout = text
        # The image widget has no alt text, so screen readers get the description from here.
        self._caption.value = (
            f'<div role="img" aria-label="{html.escape(self._alt)}"></div>'
            f'<div role="status" style="line-height:1.5">{html.escape(text)}</div>'
        )

    def _png_with_settings(self) -> bytes:
        """A stored picture has no controls above it, so their values are written there."""
        picture = Image.open(io.BytesIO(self.png))
        font = ImageFont.truetype(findfont("DejaVu Sans"), 12)
        lines = [""]
        for control in self.controls.values():
            setting = f"{control.description}: {_shown(control)}"
            if lines[-1] and font.getlength(f"{lines[-1]}   |   {setting}") > picture.width - 16:
                lines.append("")
            lines[-1] += f"   |   {setting}" if lines[-1] else setting
        top = 8 + 17 * len(lines)
        whole = Image.new("RGB", (picture.width, picture.height + top), "#f0f0f0")
        whole.paste(picture, (0, top))
        for i, line in enumerate(lines):
            ImageDraw.Draw(whole).text((8, 5 + 17 * i), line, fill="#222222", font=font)
        return small_png(whole)

    def __repr__(self) -> str:
        return f"{self._alt} {self.readout}"

    def _repr_mimebundle_(self, **options: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """The live widget, and a plain picture for wherever widgets do not run."""
        data, metadata = described(self._png_with_settings(), repr(self))
        return self.widget._repr_mimebundle_(**options) | data, metadata


def options_of(control: widgets.ValueWidget) -> dict[Any, str]:
    """Each value of a menu or of a slider with steps, and the words that it shows."""
    return dict(zip(control._options_values, control._options_labels, strict=True))


def _shown(control: widgets.ValueWidget) -> str:
    if isinstance(control, widgets.Checkbox):
        return tr("on") if control.value else tr("off")
    if checks.is_number(control.value):
        return format(control.value, getattr(control, "readout_format", ""))
    return str(getattr(control, "label", control.value))
