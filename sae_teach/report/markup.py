"""The pieces of an HTML page that has no scripts and nothing to fetch."""

import base64
from html import escape
from typing import Any

import pandas as pd

from sae_teach._checks import is_number

_STYLE = """body{font:16px/1.5 sans-serif;max-width:62em;margin:2em auto;padding:0 1em;color:#222;
background:#fff}img{max-width:100%}div{overflow-x:auto}table{border-collapse:collapse}
td,th{padding:.2em .7em;border-bottom:1px solid #ccc;text-align:left}.n{text-align:right}"""
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def document(title: str, parts: list[str]) -> str:
    head = (
        f'<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f'<meta name="viewport" content="width=device-width"><title>{escape(title)}</title>'
        f"<style>{_STYLE}</style>"
    )
    body = "\n".join(parts)
    return f'<!doctype html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'


def number_text(value: float) -> str:
    return f"{value:{',.0f' if abs(value) >= 1000 else '.4g'}}"


def paragraph(text: str) -> str:
    return f"<p>{'<br>'.join(map(escape, text.splitlines()))}</p>" if text else ""


def table_html(table: pd.DataFrame) -> str:
    def cell(value: Any) -> str:
        if pd.isna(value):
            return "<td></td>"
        if isinstance(value, float) and is_number(value):
            return f'<td class="n">{number_text(value)}</td>'
        return f"<td>{escape(str(value))}</td>"

    head = "".join(f'<th scope="col">{escape(str(name))}</th>' for name in table.columns)
    body = "\n".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in table.itertuples(index=False))
    return f"<div><table><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table></div>"


def image_html(figure: Any) -> str:
    png = base64.b64encode(figure._repr_mimebundle_()[0]["image/png"]).decode()
    return f'<p><img alt="{escape(figure.alt)}" src="data:image/png;base64,{png}"></p>'
