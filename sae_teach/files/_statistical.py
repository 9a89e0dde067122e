"""Turn files whose columns have names and types into cells: Stata, SPSS, SAS and Parquet."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sae_teach import _checks as checks
from sae_teach._language import phrase, tr
from sae_teach.files._blocks import Cells, mixed_cells, number_cells, text_cells
from sae_teach.files._cells import as_text
from sae_teach.files._encodings import RAW, codec, recoded
from sae_teach.files.formats import PROGRAMS, check_size, errors_replaced

Choose = Callable[[list[str]], list[str]]
_EXPANDS = phrase("{file} expands to {size:,.1f} MB, and the limit is {limit:g} MB.")
_DATES = r"[AEJS]?DATE\d|YYMMDD|DDMMYY|MMDDYY|WEEKDATE|%t?d"
_DATETIMES, _TIMES = r"DATETIME|YMDHMS|[BE]8601DT|%t[cC](?!HH)", r"D?TIME|HHMM|TOD|%tcHH"


def statistical_table(
    path: Path, kind: str, encoding: str | None, choose: Choose, max_mb: float, notes: list[str]
) -> tuple[dict[str, Cells], dict[str, dict[Any, str]]]:
    """The chosen columns, and their value labels."""
    import pyreadstat

    plain = partial(getattr(pyreadstat, f"read_{kind}"), str(path))
    read = plain if kind == "por" else partial(plain, encoding=RAW)  # which has its own alphabet
    damaged = tr(
        "Cannot read {file}: it is a damaged or unusual {program} file. Save it again.",
        file=path.name,
        program=PROGRAMS[kind],
    )
    with errors_replaced(damaged):
        meta = read(metadataonly=True, **{"user_missing": True} if kind == "sav" else {})[1]
    declared = None
    with suppress(ValueError), errors_replaced(damaged):
        declared = codec(plain(metadataonly=True)[1].file_encoding)

    def decoded(texts: Collection[str]) -> dict[str, str]:
        return {} if kind == "por" else recoded(texts, path.name, encoding, declared)

    with checks.quiet():
        spelled = decoded(meta.column_names)
    names = {spelled.get(name, name): name for name in meta.column_names}
    wanted = {name: names[name] for name in choose(list(names))}
    width = sum(max(8, meta.variable_storage_width[name]) for name in wanted.values())
    check_size(path, (meta.number_rows or 0) * width, max_mb, _EXPANDS)
    with errors_replaced(damaged):
        read = partial(read, usecols=list(wanted.values()) if len(wanted) < len(names) else None)
        read = partial(read, user_missing=True) if kind in ("dta", "sas7bdat") else read
        try:
            (table, found), raw_dates = read(), False
        except (OverflowError, ValueError):
            (table, found), raw_dates = read(disable_datetime_conversion=True), True
    for name, raw in wanted.items():  # Stata's .a to .z, and the ranges that SPSS declares
        if codes := found.missing_user_values.get(raw, []):
            table[raw] = table[raw].mask(table[raw].isin(codes)).infer_objects()
        codes = [f".{code}" for code in codes]
        for ends in meta.missing_ranges.get(raw, []):
            low, high = map(as_text, ends.values())
            codes.append(low if low == high else tr("{low} to {high}", low=low, high=high))
        if codes:
            notes.append(
                tr(
                    "In {name!r}, the file's codes {codes} were read as missing.",
                    name=name,
                    codes=", ".join(codes),
                )
            )
    for name in table if raw_dates else []:
        table[name] = _dates(table[name], meta.original_variable_types[name] or "", kind)

    values = {name: _text_or_cells(table.pop(raw)) for name, raw in wanted.items()}
    labels = {name: meta.variable_value_labels.get(raw, {}) for name, raw in wanted.items()}
    for name, raw in wanted.items():  # Stata's long strings have no width, and come decoded
        if not (isinstance(values[name], Cells) or meta.variable_storage_width[raw]):
            values[name] = text_cells(values[name])
    words = {n: pc.unique(v).drop_null() for n, v in values.items() if not isinstance(v, Cells)}
    words = {name: w.filter(pc.invert(pc.string_is_ascii(w))) for name, w in words.items()}
    texts = [text for each in words.values() for text in each.to_pylist()]
    texts += [str(part) for each in labels.values() for pair in each.items() for part in pair]
    spelled = decoded([*texts, *meta.column_names])
    for name, old in words.items():
        new = pa.array([spelled.get(text, text) for text in old.to_pylist()], old.type)
        column = values[name]
        values[name] = text_cells(pc.coalesce(new.take(pc.index_in(column, old)), column))
    return values, {
        name: {spelled.get(code, code): spelled.get(label, label) for code, label in each.items()}
        for name, each in labels.items()
    }


def _text_or_cells(values: pd.Series) -> Any:
    """Return text as a pyarrow array, which is still to be decoded, and anything else as cells."""
    kind = pd.api.types.infer_dtype(values)
    if kind == "string":
        return pa.array(values, from_pandas=True)
    if kind in ("floating", "integer", "mixed-integer-float", "empty"):
        return number_cells(values.to_numpy(float))
    codes, distinct = pd.factorize(values)
    return mixed_cells([*distinct.tolist(), ""]).take(codes % (len(distinct) + 1))


def _dates(values: pd.Series, form: str, kind: str) -> pd.Series:
    """Write stored dates as text. This uses NumPy, as Python's dates stop at the year 9999."""
    part = next((p for p in (_DATETIMES, _TIMES, _DATES) if re.match(p, form + "0")), None)
    if part is None or not pd.api.types.is_numeric_dtype(values):
        return values
    spss = kind in ("sav", "por")
    unit = 86_400 if part == _DATES and not spss else 0.001 if kind == "dta" else 1
    seconds = (values * unit).where((values * unit).abs() < 1e17).dropna()
    origin = np.datetime64("1582-10-14" if spss else "1960-01-01")
    moments = origin + seconds.to_numpy().astype("m8[s]")
    written = pd.Series(np.datetime_as_string(moments), seconds.index, str).str.replace("T", " ")
    valid = written.str.match(r"(?!0000)\d{4}-").reindex(values.index, fill_value=False)
    if (impossible := values.notna() & ~valid).any():
        rows = checks.listing(values.index[impossible] + 1)
        checks.warn(
            tr("Column {name!r} has an impossible date in row {rows}.", name=values.name, rows=rows)
        )
    return written.str[:-9] if part == _DATES else written.str[-8:] if part == _TIMES else written


def parquet_table(path: Path, choose: Choose, max_mb: float) -> dict[str, Cells]:
    import pyarrow.parquet as pq

    damaged = tr(
        "Cannot read {file}: it is a damaged or encrypted Parquet file. Save it again.",
        file=path.name,
    )
    with errors_replaced(damaged):
        meta = pq.read_metadata(path)
        schema = meta.schema.to_arrow_schema()
        fields = {f.name: f.type for f in schema}
        indexes = (schema.pandas_metadata or {}).get("index_columns", [])
        ranges = {  # pandas stores an index such as 1, 2, 3 as its ends alone
            str(each["name"]): range(each["start"], each["stop"], each["step"])
            for each in indexes
            if isinstance(each, dict) and each["name"] is not None and each["name"] not in fields
        }
    wanted = choose([*ranges, *(n for n in fields if not re.fullmatch(r"__index_level_\d+__", n))])
    groups = map(meta.row_group, range(meta.num_row_groups))
    pieces = [group.column(i) for group in groups for i in range(group.num_columns)]
    size = sum(p.total_uncompressed_size for p in pieces if p.path_in_schema in wanted)
    check_size(path, max(size, 8 * meta.num_rows * len(wanted)), max_mb, _EXPANDS)
    cells, expanded = {}, 0
    for name in wanted:
        if name in ranges:
            cells[name] = number_cells(np.array(ranges[name][: meta.num_rows]))
            continue
        coded = [] if pa.types.is_nested(fields[name]) else [name]
        with errors_replaced(damaged), pq.ParquetFile(path, read_dictionary=coded) as file:
            values = file.read([name])[name]
        if pa.types.is_dictionary(values.type):  # which stores a repeated text only once
            each = (pc.binary_length(c.dictionary).take(c.indices) for c in values.chunks)
            expanded += sum(pc.sum(lengths).as_py() or 0 for lengths in each)
            check_size(path, expanded, max_mb, _EXPANDS)
            values = values.cast(values.type.value_type)
        unreadable = tr(
            "Column {name!r} holds {kind}. Leave it out with columns=.",
            name=name,
            kind=fields[name],
        )
        with errors_replaced(unreadable):
            whole = pa.types.is_integer(values.type) or getattr(values.type, "scale", None) == 0
            if whole or pa.types.is_floating(values.type) or pa.types.is_decimal(values.type):
                numbers = values.cast(pa.float64(), safe=False).to_numpy()
                if not (whole and (np.abs(numbers) >= 1e15).any()):  # or it is a long code
                    cells[name] = number_cells(numbers)
                    continue
            if pa.types.is_timestamp(values.type):
                values = pc.replace_substring_regex(values.cast(pa.string()), r"\.0+\b", "")
            cells[name] = text_cells(values)
    return cells


def labelled(
    name: str, cells: Cells, meanings: dict[Any, str], missing: Collection[Any]
) -> Cells | None:
    """Replace a column's codes by their labels. Give None unless each code has its own label."""
    codes = pd.Series(cells.text.to_numpy() if cells.numbers is None else cells.numbers)
    places, found = pd.factorize(codes.mask(codes.isin([*missing, ""])))
    used = {code: meanings[code] for code in found.tolist() if meanings.get(code, "").strip()}
    if len(used) < len(found):
        if used:
            shown = checks.listing(f"{as_text(code)} ({label})" for code, label in used.items())
            checks.warn(
                tr(
                    "Column {name!r} keeps {codes} as codes, because its other values have no "
                    "label. If any of its values mean missing, give missing=.",
                    name=name,
                    codes=shown,
                )
            )
        return None
    if len(set(used.values())) < len(used):
        checks.warn(tr("Column {name!r} keeps its codes, because some share a label.", name=name))
        return None
    return mixed_cells([*used.values(), ""]).take(places % (len(used) + 1))
