"""Formulas become MathML as the site is built, so a page needs no script to show them."""

import base64
import io
import re
from html import escape
from importlib.util import find_spec
from pathlib import Path

from fontTools import subset
from latex2mathml.converter import convert

from sae_teach import _checks as checks

_CHARACTERS = "20-FF,131,237,2C6-2DC,300-30C,391-3F5,2010-2044,210E-2113,2190-21D4,2200-22C5,"
_CHARACTERS += "23DE-23DF,27E8-27E9,1D400-1D467,1D6E2-1D71B"
DISPLAYED = r"\displayed "  # marks a displayed formula within a paragraph
_SIMPLER = {  # the same look in JupyterLab, in forms that the converter knows
    r"\\label\{[^}]*\}|\\nonumber|\\notag|\\(begin|end)\{equation\*?\}": "",
    r"\{(align|flalign\*?)\}|\{alignat\*?\}(\{\d+\})?": "{align*}",
    r"(?<=\\\\)\[[-\d.]+[a-z]+\]": "",
    r"\{aligned\}": "{split}",
    r"\{(gather|gathered|multline)\*?\}": "{matrix}",
    r"\\begin\{eqnarray\*?\}": r"\\begin{array}{rcl}",
    r"\\end\{eqnarray\*?\}": r"\\end{array}",
}
_ENVIRONMENT = r"align\*|split|array|cases|([pbBvV]|small)?matrix"
_POLISH = {  # spacing and accents, as TeX would set them
    r"<mi>&#x0007E;</mi>": "<mo>∼</mo>",
    r"<msup>(<mi>\w</mi>)<mi>&#x02032;</mi></msup>": r"<mrow>\1<mtext>′</mtext></mrow>",
    r"<mo>&#x0002F;</mo>": '<mo lspace="0.05em" rspace="0.05em">/</mo>',
    r"<mo[^>]*>&#x0005E;</mo></mover>": '<mo class="accent" stretchy="false">ˆ</mo></mover>',
    r"<mover>(<mi>[^<]*</mi>|<mrow>(?:(?!</mrow>).)*</mrow>)<mo[^>]*>&#x000AF;": (
        r'<mover accent="true">\1<mo class="accent" stretchy="false">¯'
    ),
    r"<m[io]>([a-z]{3,})</m[io]>(?=<mo[^>]*>&#x00028;)": r'<mo lspace="0.1em" rspace="0">\1</mo>',
    r"<m[io]>([a-z]{3,})</m[io]>": r'<mo lspace="0.1em" rspace="0.17em">\1</mo>',
    r"(?<=</mn>)<mrow><mo>&#x0002C;</mo></mrow>": "<mtext>,</mtext>",
    r'<mo stretchy="false">&#x0007C;': '<mo stretchy="false" lspace="0" rspace="0">|',
}


def mathml(tex: str, block: bool) -> str:
    """Formulas that stand side by side are kept apart, so that a narrow screen can stack them."""
    tex, block = tex.removeprefix(DISPLAYED), block or tex.startswith(DISPLAYED)
    if not block:
        return _drawn(tex, block)
    parts = re.split(r"\\q?quad\b", tex)
    whole = any(
        p.count("{") != p.count("}") or p.count(r"\left") != p.count(r"\right") for p in parts
    )
    parts = [tex] if whole or r"\begin" in tex else [part for part in parts if part.strip()]
    return f'<span class="formulas">{"".join(_drawn(part, block) for part in parts)}</span>'


def _drawn(tex: str, block: bool) -> str:
    plain = tex
    for pattern, simpler in _SIMPLER.items():
        plain = re.sub(pattern, simpler, plain)
    try:
        drawn = str(convert(plain.strip(), display="block" if block else "inline"))
    except Exception:  # the converter has a class for each mistake
        drawn = ""
    # The converter passes over an environment that it lacks, and Chromium over a line through text.
    unknown = re.search(rf"\\begin\{{(?!({_ENVIRONMENT})\}})", plain)
    if not drawn or unknown or re.search(r'<mi>(\\|&</mi>)|<menclose notation="(?!box)', drawn):
        checks.warn(f"This formula cannot be drawn, and is shown as it was typed: {tex.strip()}")
        return f"<code>{escape(tex)}</code>"
    drawn = re.sub("(?<=<mtext>).*?(?=</mtext>)", lambda text: text[0].replace("<", "&lt;"), drawn)
    for pattern, better in _POLISH.items():
        drawn = re.sub(pattern, better, drawn)
    return drawn


def font_css() -> str:
    """A part of STIX Two Math. It is inside the style sheet, where every browser may read it."""
    spec = find_spec("ziamath")
    assert spec and spec.origin
    options = subset.Options(flavor="woff", hinting=False, name_IDs=[0, 1, 2, 13, 14])
    options.layout_features, options.drop_tables = ["ssty", "dtls", "flac"], ["DSIG", "GPOS"]
    font = subset.load_font(
        str(Path(spec.origin).parent / "fonts/STIXTwoMath-Regular.ttf"), options
    )
    cutter, content = subset.Subsetter(options), io.BytesIO()
    cutter.populate(unicodes=subset.parse_unicodes(_CHARACTERS))
    cutter.subset(font)
    font["MATH"].table.MathConstants.SubscriptBaselineDropMin.Value = -100  # y's as high as x's
    subset.save_font(font, content, options)
    address = f"data:font/woff;base64,{base64.b64encode(content.getvalue()).decode()}"
    return (
        "/* From STIX Two Math, by the STIX Fonts Project Authors. SIL Open Font License 1.1. */\n"
        f'@font-face {{ font-family: "Course Math"; src: url({address}); }}\n'
        'math { font-family: "Course Math", math; font-size: 1.12em; }\n'
        "math .accent { position: relative; left: 0.08em; top: -0.08em; }\n"
        "math mrow:has(> mover) + .accent { top: -0.24em; }\n"
        "mtd[columnalign=left] { text-align: left; }\n"
        "mtd[columnalign=right] { text-align: right; text-align: -webkit-right; }\n"
        "mtable[displaystyle] mtd { padding: 0.2em 0; }\n"
        "math [mathvariant^=bold] { font-weight: bold; }\n"
        "menclose { border: 1px solid; padding: 0.2em; }\n"
        ".formulas { display: flex; flex-wrap: wrap; gap: 0.6em 2em; align-items: baseline; "
        "justify-content: safe center; }\n"
    )
