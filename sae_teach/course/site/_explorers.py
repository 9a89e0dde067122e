"""Draw an explorer's pictures ahead of time, and write the controls that swap them."""

import io
import json
import os
from html import escape
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from PIL import Image

from sae_teach import explore
from sae_teach._progress_bar import repeat
from sae_teach.course._processes import worker_pool
from sae_teach.course.site._figures import Box
from sae_teach.course.site._lessons import Stops
from sae_teach.course.site._positions import is_slider, positions
from sae_teach.lessons.explorer import options_of

_FOLDER = "_explorers"


class Drawn(NamedTuple):
    html: str  # for a page that is one folder below the site's
    png: bytes  # at the starting position
    alt: str
    panels: list[Box]


def draw_explorers(stops: dict[str, Stops], out: Path) -> dict[str, Drawn]:
    """`stops` names the explorers, each with any positions to keep besides its own."""
    jobs = [(name, more, out) for name, more in stops.items()]
    workers = max(min(os.cpu_count() or 1, 8, len(jobs)), 1)
    with worker_pool(workers) as pool:
        drawn = pool.imap_unordered(_draw_frames, jobs)
        finished = dict(next(drawn) for _ in repeat(len(jobs), "Explorers", True))
        pool.close()
        pool.join()
    return finished


def _draw_frames(job: tuple[str, Stops, Path]) -> tuple[str, Drawn]:
    """Frames are numbered as the controls' positions are counted, with the last control fastest."""
    name, more, out = job
    explorer, folder = getattr(explore, name)(), out / _FOLDER / name
    start = tuple(control.value for control in explorer.controls.values())
    png, figure = explorer.png, explorer._canvas.figure
    boxes, top = [panel.bbox.extents for panel in figure.axes], figure.bbox.height
    panels = [(x0, top - y1, x1, top - y0) for x0, y0, x1, y1 in boxes]
    stops = {
        key: [*explorer.stops.get(key, []), *more.get(key, [])] for key in explorer.stops | more
    }
    kept = positions(explorer.controls, stops)
    controls = [_control(explorer.controls[key], values) for key, values in kept.items()]
    frames, readouts = list(product(*kept.values())), []
    folder.mkdir(parents=True)
    for number, values in enumerate(frames):
        explorer.set(**dict(zip(kept, values, strict=True)))
        picture = Image.open(io.BytesIO(explorer.png))
        picture.save(folder / f"{number}.webp", lossless=True, method=1, quality=20)
        readouts.append(explorer.readout)
    # A script, because a page that is opened from a disk may not fetch a JSON file.
    script = f"saeReadouts({json.dumps(name)}, {json.dumps(readouts)});"
    (folder / "readouts.js").write_text(script, encoding="utf-8")

    first, place = frames.index(start), f"../{_FOLDER}/{name}/"
    html = (
        f'<form class="explorer" data-name="{name}" data-folder="{place}" autocomplete="off">'
        f'<div class="knobs">{"".join(controls)}</div>'
        f'<img src="{place}{first}.webp" width="{picture.width}" height="{picture.height}" '
        f'loading="lazy" alt="{escape(explorer._alt)}">'
        f'<p class="readout" role="status">{escape(readouts[first])}</p></form>'
    )
    return name, Drawn(html, png, explorer._alt, panels)


def _control(control: Any, values: list[Any]) -> str:
    label, start = f"<span>{escape(control.description)}</span>", values.index(control.value)
    if isinstance(control.value, bool) and not hasattr(control, "options"):
        checked = " checked" if control.value else ""
        return f'<label class="switch"><input type="checkbox"{checked}>{label}</label>'
    shown = [format(value, getattr(control, "readout_format", "")) for value in values]
    if not is_slider(control):
        options = (
            f"<option{' selected' if i == start else ''}>{escape(each)}</option>"
            for i, each in enumerate(options_of(control).values())
        )
        return f"<label>{label}<select>{''.join(options)}</select></label>"
    return (
        f'<label>{label}<input type="range" min="0" max="{len(values) - 1}" value="{start}" '
        f'data-values="{escape(json.dumps(shown))}" aria-valuetext="{escape(shown[start])}">'
        f'<span class="value" aria-hidden="true">{escape(shown[start])}</span></label>'
    )
