"""Film a slider in JupyterLab, for the README. Needs Chromium.

python tools/animate.py
"""

import io
import tempfile
from pathlib import Path

import browser
from PIL import Image
from playwright.sync_api import expect

ROOT = Path(__file__).resolve().parents[1]


def main() -> None:
    lesson, frames = ROOT / "notebooks/04_composite.ipynb", []
    with (
        tempfile.TemporaryDirectory() as scratch,
        browser.lesson_in_lab(lesson, Path(scratch), 1400) as page,
    ):
        browser.run_all(page)
        explorer = browser.first_explorer(page)
        explorer.evaluate("element => element.scrollIntoView({block: 'center'})")
        number = explorer.locator(".widget-readout").first
        for percent in range(100, -1, -5):
            number.fill(str(percent / 100))
            number.press("Enter")
            number.blur()
            expect(explorer.get_by_role("status")).to_contain_text(f"γ = {percent / 100:.2f},")
            picture = Image.open(io.BytesIO(explorer.screenshot())).convert("RGB")
            frames.append(picture.crop((0, 0, 850, picture.height)))
    palette = frames[10].quantize(64)
    first, *rest = (
        each.quantize(palette=palette, dither=Image.Dither.NONE)
        for each in frames + frames[-2:0:-1]
    )
    first.save(ROOT / "docs/explorer.gif", save_all=True, append_images=rest, duration=180, loop=0)


if __name__ == "__main__":
    main()
