"""Turn a sheet of a workbook into cells. calamine reads it; the XML adds what calamine omits."""

import io
import posixpath
import re
import zipfile
from contextlib import suppress
from datetime import date, datetime, time
from itertools import chain, product
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from sae_teach import _checks as checks
from sae_teach._language import phrase, tr
from sae_teach.files._blocks import Block, block_of
from sae_teach.files._header import Merged
from sae_teach.files.formats import SeveralSheetsError, check_size, errors_replaced

_CELL = rb'<(?:\w+:)?c (?=[^>]*?\br="([A-Z]+\d+)")'
_FORMULA = rb"[^>]*><f\b[^>]*(?:/>|>[^<]*</f>)"  # with no value, or an empty one that is no text
_UNCALCULATED = rb'<c r="(\w+)"(?:%s</c>|(?![^>]*t="str")%s(?:<v ?/>|<v></v>))' % (
    _FORMULA,
    _FORMULA,
)
_CELL_BYTES = 32
_EXPANDS = phrase(
    "{file} has cells so far apart, or so often repeated, that it takes {size:,.1f} MB, and the "
    "limit is {limit:g} MB."
)
_DAMAGED = phrase("{file} is damaged, or has a password. Open it, and save it as xlsx.")
_DAMAGED_XLS = phrase(
    "{file} is an old .xls file that is damaged, or has a password. Open it, and save it as xlsx."
)
_NOTES_SHEET = re.compile(
    r"(?i)(foot)?not[ea]s|contents|[íi]ndice|metadat[ao]s?|legenda?|cover( sheet)?"
)
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def read_sheet(
    path: Path, kind: str, sheet: str | None, max_mb: float, notes: list[str]
) -> tuple[Block, list[Merged]]:
    fault = _DAMAGED_XLS if kind == "xls" else _DAMAGED
    damaged = tr(fault, file=path.name)
    with errors_replaced(damaged):
        size, merges, uncalculated = _scan_ods(path) if kind == "ods" else (0, {}, "")
    check_size(path, size, max_mb, _EXPANDS)
    with errors_replaced(damaged):
        book = _open_workbook(path, kind)
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    names = [each.name for each in sheets]
    if not names:
        raise ValueError(tr("{file} has no sheet of cells.", file=path.name))
    if sheet is not None:
        checks.one_of("sheet", sheet, names)
    visible = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
    likely = [sheet] if sheet is not None else visible or names[:1]

    tables: list[str] = []
    explanatory = {name for name in likely if _NOTES_SHEET.fullmatch(name.strip())}
    for name in sorted(likely, key=lambda name: name in explanatory):
        if len(tables) == 1 and name in explanatory and not _NOTES_SHEET.fullmatch(tables[0]):
            notes.append(
                tr("Skipped the sheet {name!r}, which may say what the marks mean.", name=name)
            )
            continue
        with errors_replaced(damaged):
            its_xml, strings = _sheet_xml(path, name) if kind == "xlsx" else (b"", b"")
        check_size(path, _size_in_memory(its_xml, strings), max_mb, _EXPANDS)
        with errors_replaced(damaged):
            this = book.get_sheet_by_name(name)
        if sum(sum(cell != "" for cell in row) > 1 for row in this.to_python(False, 100)) > 1:
            tables.append(name)
        if tables == [name] or not tables and name == likely[0]:
            found, xml = this, its_xml
    if len(tables) > 1:
        titles = checks.listing((repr(name) for name in likely if name in tables), 30)
        message = tr(
            "{file} has tables on the sheets {sheets}. Choose one with sheet=.",
            file=path.name,
            sheets=titles,
        )
        raise SeveralSheetsError(message, names)
    empty = re.search(_UNCALCULATED, xml) if b"<f" in xml else None
    if uncalculated := empty[1].decode() if empty else uncalculated:
        raise ValueError(
            tr(
                "Cell {cell} of {file} has a formula that was never calculated. Open the file in a "
                "spreadsheet program, and save it.",
                cell=uncalculated,
                file=path.name,
            )
        )
    with errors_replaced(damaged):
        rows: list[list[Any]] = found.to_python(skip_empty_area=False)
        if kind == "xlsx":
            _restore_errors_and_zeros(rows, xml, path)
        ranges = merges[found.name] if kind == "ods" else found.merged_cell_ranges
    if date in set(map(type, chain.from_iterable(rows))):  # to a workbook, a day is a moment
        rows = [[datetime.combine(c, time()) if type(c) is date else c for c in r] for r in rows]
    return block_of(rows), [Merged(*first, *last) for first, last in ranges or []]


def _open_workbook(path: Path, kind: str) -> CalamineWorkbook:
    """Some offices' programs write an untidy container, which calamine refuses. Pack it anew."""
    with suppress(CalamineError), path.open("rb") as file:
        return CalamineWorkbook.from_filelike(file)
    packed = io.BytesIO()
    if kind == "xls":
        _as_xlsx(path).save(packed)
    else:
        with zipfile.ZipFile(path) as old, zipfile.ZipFile(packed, "w") as new:
            for name in dict.fromkeys(old.namelist()):
                new.writestr(name, old.read(name))
    return CalamineWorkbook.from_filelike(io.BytesIO(packed.getvalue()))


def _as_xlsx(path: Path) -> Any:
    import openpyxl
    import xlrd

    old, new = xlrd.open_workbook(path, io.StringIO(), formatting_info=True), openpyxl.Workbook()
    new.remove(new.active)
    for sheet in old.sheets():
        copy = new.create_sheet(sheet.name)
        copy.sheet_state = "hidden" if sheet.visibility else "visible"
        for i, j in product(range(sheet.nrows), range(sheet.ncols)):
            kind, value = sheet.cell_type(i, j), sheet.cell_value(i, j)
            if kind == xlrd.XL_CELL_TEXT:
                copy.cell(i + 1, j + 1, re.sub(r"[\0-\b\v\f\x0e-\x1f]", "", value)).data_type = "s"
            elif kind == xlrd.XL_CELL_DATE:
                copy.cell(i + 1, j + 1, xlrd.xldate_as_datetime(value, old.datemode))
            elif kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_BOOLEAN):
                copy.cell(i + 1, j + 1, value if kind == xlrd.XL_CELL_NUMBER else bool(value))
        for top, bottom, left, right in sheet.merged_cells:
            copy.merge_cells(None, top + 1, left + 1, bottom, right)
    return new


def _sheet_xml(path: Path, name: str) -> tuple[bytes, bytes]:
    with zipfile.ZipFile(path) as archive:
        book, links = (
            ElementTree.fromstring(archive.read(member))
            for member in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
        )
        sheet = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == name)
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        strings = (archive.read(n) for n in archive.namelist() if "sharedstrings" in n.lower())
        member = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")
        return archive.read(member), next(strings, b"")


def _position(reference: bytes) -> tuple[int, int]:
    """Give a cell's row and column, counted from 0: b"B3" is (2, 1)."""
    letters = reference.rstrip(b"0123456789")
    column = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters)))
    return int(reference[len(letters) :]) - 1, column - 1


def _size_in_memory(xml: bytes, strings: bytes) -> int:
    """calamine holds the rectangle around all values, and a copy of a shared text in each cell."""
    last = re.match(_CELL, xml[(at := xml.rfind(b"<c ", 0, xml.rfind(b"</c>"))) : at + 200])
    columns = set(re.findall(rb'<c r="([A-Z]+)\d+"[^>/]*>', xml))
    width = 1 + max((_position(letters + b"1")[1] for letters in columns), default=0)
    lengths = dict(enumerate(map(len, strings.split(b"<si")[1:])))
    texts = sum(lengths.get(int(i), 0) for i in re.findall(rb't="s"[^>]*><v>(\d+)<', xml))
    return texts + (_CELL_BYTES * (_position(last[1])[0] + 1) * width if last else 0)


def _restore_errors_and_zeros(rows: list[list[Any]], xml: bytes, path: Path) -> None:
    """Put back errors, such as #REF!, and the zeros of a code that is formatted as 00000."""
    if b't="e"' in xml:
        for reference, error in re.findall(_CELL + rb'[^>]*t="e"[^#]*?v>(#[^<]*)', xml):
            row, column = _position(reference)
            rows[row][column] = error.decode()
    with zipfile.ZipFile(path) as archive:
        if "xl/styles.xml" not in archive.namelist():
            return
        styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {f.get("numFmtId"): f.get("formatCode") for f in styles.iterfind("{*}numFmts/*")}
    codes = [formats.get(each.get("numFmtId")) or "" for each in styles.iterfind("{*}cellXfs/*")]
    widths = {b"%d" % i: len(code) for i, code in enumerate(codes) if re.fullmatch("00+", code)}
    pattern = _CELL + rb'[^>]*?\bs="(%s)"[^>/]*>' % b"|".join(widths)
    for reference, style in re.findall(pattern, xml) if widths else []:
        row, column = _position(reference)
        cell = rows[row][column] if row < len(rows) and column < len(rows[row]) else ""
        if isinstance(cell, float) and cell.is_integer():
            rows[row][column] = str(int(cell)).zfill(widths[style])


def _scan_ods(path: Path) -> tuple[int, dict[str, list[Any]], str]:
    """Its size with the repeated cells written out; each sheet's merges; an uncalculated cell."""
    size, merges, uncalculated = 0, dict[str, list[Any]](), ""

    def count(element: ElementTree.Element, what: str) -> int:
        return int(element.get(f"{_ODS}number-{what}", 1))

    with zipfile.ZipFile(path) as archive, archive.open("content.xml") as file:
        for event, element in ElementTree.iterparse(file, ("start", "end")):
            if element.tag == f"{_ODS}table" and event == "start":
                row = width = height = 0
                ranges = merges.setdefault(element.attrib[f"{_ODS}name"], [])
            elif element.tag == f"{_ODS}table":
                size += _CELL_BYTES * height * width
            elif element.tag == f"{_ODS}table-row" and event == "end":
                column, rows = 0, count(element, "rows-repeated")
                for cell in element:
                    down, across = count(cell, "rows-spanned"), count(cell, "columns-spanned")
                    if down * across > 1:
                        ranges.append(((row, column), (row + down - 1, column + across - 1)))
                    column += (columns := count(cell, "columns-repeated"))
                    if len(cell) or any(key.endswith("}value-type") for key in cell.attrib):
                        size += rows * columns * len("".join(cell.itertext()))
                        height, width = row + rows, max(width, column)
                    elif cell.get(f"{_ODS}formula"):
                        uncalculated = tr("{column} of row {row}", column=column, row=row + 1)
                row += rows
                element.clear()
    return size, merges, uncalculated
