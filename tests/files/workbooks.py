"""Write rows as a workbook of each kind. A merge is (top, left, bottom, right), from 0."""

import zipfile
from xml.sax.saxutils import escape

import openpyxl
import xlwt


def xlsx(path, rows, merges=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    for top, left, bottom, right in merges:
        book.active.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(path)


def xls(path, rows, merges=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet", cell_overwrite_ok=True)
    for top, left, bottom, right in merges:
        sheet.merge(top, bottom, left, right)
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            if cell != "":
                sheet.write(i, j, cell)
    book.save(path)


def ods(path, rows, merges=()):
    spans = {
        (top, left): f' table:number-rows-spanned="{bottom - top + 1}"'
        f' table:number-columns-spanned="{right - left + 1}"'
        for top, left, bottom, right in merges
    }

    def cell(i, j, value):
        start = f"<table:table-cell{spans.get((i, j), '')}"
        if not isinstance(value, str):
            return f'{start} office:value-type="float" office:value="{value!r}"/>'
        inside = f'office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
        return f"{start} {inside}" if value else f"{start}/>"

    lines = (
        "".join(cell(i, j, v) for j, v in enumerate(row or [""])) for i, row in enumerate(rows)
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Sheet">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )


WRITERS = {"xlsx": xlsx, "xls": xls, "ods": ods}
