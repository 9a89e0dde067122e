"""A result as the bytes of a CSV file, a workbook or a report."""

import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._results import AreaEstimates
from sae_teach.report.context import Context
from sae_teach.report.spreadsheets import csv_bytes, excel_bytes


def file_content(ending: str, result: AreaEstimates | pd.DataFrame, context: Context) -> bytes:
    table = result.table if isinstance(result, AreaEstimates) else result
    if context.extra is not None:
        checks.positions(table.index, checks.area_index(context.extra, None), "extra")
        table = pd.concat([context.extra.reindex(table.index), table], axis=1)
    if ending == ".html":
        from sae_teach.report._report import report  # loads matplotlib

        return report(result, context).encode()
    rows = table.rename_axis([name or "area" for name in table.index.names])
    rows = rows.reset_index(allow_duplicates=True)
    return (
        csv_bytes(rows) if ending == ".csv" else excel_bytes(rows, _method_sheet(result, context))
    )


def _method_sheet(result: AreaEstimates | pd.DataFrame, context: Context) -> list[str]:
    lines = [context.title, context.label]
    if isinstance(result, AreaEstimates):
        lines.append(repr(result))
    lines += [context.notes, *(tr("Warning: {text}", text=each) for each in context.warnings)]
    lines += map(repr, context.checks)
    lines += [
        tr("{kind} file: {name}, SHA-256 {digest}", kind=tr(kind), name=name, digest=digest)
        for kind, name, _, digest, _ in context.sources
    ]
    lines += [f"{tr(name)}: {value}" for name, value in context.facts.items()]
    lines += [f"{name} = {value}" for name, value in context.settings.items()]
    return "\n".join(lines).splitlines()
