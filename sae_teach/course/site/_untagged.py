"""Bring an instructor's copy from release 0.2.0 up to date, in memory.

That release marked a prediction, a summary and a question to discuss by fixed English words, where
later ones use tags. This file alone knows those words.
"""

import re

from sae_teach.course._sheets import has_tag
from sae_teach.course.site._lessons import Notebook, unwrapped
from sae_teach.course.site._slide_text import list_items, open_text, slide_options


def spell_out_slides(lesson: Notebook) -> None:
    """Write the slides that those words gave into the cells' metadata."""
    if any(has_tag(cell, "predict") or has_tag(cell, "summary") for cell in lesson.cells):
        return
    for cell in (cell for cell in lesson.cells if cell.cell_type == "markdown"):
        slides = slide_options(cell, lesson)
        asked = re.search(r"\*\*Predict\b.*", cell.source, re.S)
        if asked and not any(each.get("title") == "Predict" for each in slides):
            text = re.sub(r"^\*\*Predict(, then \w+)?[.:]?\*\*:?", "", unwrapped(asked[0]))
            slides.append({"title": "Predict", "text": text.strip()})
        if asked:
            cell.metadata["tags"] = [*cell.metadata.get("tags", []), "predict"]
        text = open_text(cell.source)
        if summary := re.search(r"^## What to remember\n(.*?)(?=^#|\Z)", text, re.S | re.M):
            slides += [{"title": "What to remember", "text": t} for t in list_items(summary[1])]
        cell.metadata["slides"] = slides


def quote_discussions(teaching: str) -> str:
    return re.sub(r"^(?:- )?(?=\*\*Discuss)", "> ", teaching, flags=re.M)
