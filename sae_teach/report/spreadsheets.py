"""Tables as CSV files and workbooks, in which text stays text."""

import io
import re
from typing import Any

import pandas as pd

from sae_teach import _checks


def csv_bytes(rows: pd.DataFrame) -> bytes:
    def guarded(value: Any) -> Any:
        risky = isinstance(value, str) and re.match(r"\s*[-=+@]|[\t\r]", value)
        return f"'{value}" if risky else value

    # Quotes keep a semicolon in a name from starting a cell, and the mark tells Excel it is UTF-8.
    text = rows.astype(object).map(guarded).rename(columns=guarded).to_csv(index=False, quoting=2)
    return text.encode("utf-8-sig")


def excel_bytes(rows: pd.DataFrame, method: list[str]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book, content = Workbook(write_only=True), io.BytesIO()
    estimates, about = book.create_sheet("Estimates"), book.create_sheet("Method")
    estimates.freeze_panes = "B2"

    def cell(value: Any) -> Any:
        if pd.isna(value):
            return None
        if _checks.is_number(value) or isinstance(value, bool):
            return value
        # A workbook cannot hold control characters, or those that XML forbids.
        made = WriteOnlyCell(
            estimates,
            re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", str(value)),
        )
        made.data_type = "s"  # never a formula
        return made

    for row in [rows.columns, *rows.astype(object).itertuples(index=False)]:
        estimates.append([cell(value) for value in row])
    for line in method:
        about.append([cell(line)])
    book.save(content)
    return content.getvalue()
