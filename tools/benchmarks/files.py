"""`read_table` against the library that it calls. Each reading has a process of its own."""

import re
import time
from collections.abc import Callable
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyreadstat
from python_calamine import load_workbook

import sae_teach as sae
from benchmarks import header, row

Reader = Callable[[Path], object]


def calamine(path: Path) -> object:
    return load_workbook(path).get_sheet_by_index(0).to_python()


def csv(**options: str) -> tuple[Callable[..., object], Reader]:
    write = partial(pd.DataFrame.to_csv, index=False, **options)
    return write, partial(pd.read_csv, dtype={"code": str}, **options)


FORMATS: dict[str, tuple[Callable[..., object], Reader, int]] = {
    "plain.csv": (*csv(), 10**6),
    "semicolons.csv": (*csv(sep=";", decimal=","), 10**6),
    "table.xlsx": (partial(pd.DataFrame.to_excel, index=False), calamine, 10**5),
    "table.dta": (pyreadstat.write_dta, pyreadstat.read_dta, 10**6),
    "table.sav": (pyreadstat.write_sav, pyreadstat.read_sav, 10**6),
}


def table(n: int) -> pd.DataFrame:
    rng = np.random.default_rng(1)
    made = pd.DataFrame({"id": range(n), "income": rng.lognormal(7, 1, n).round(2)})
    made["code"] = pd.Series(rng.integers(1, 2500, n)).astype(str).str.zfill(5)
    return made.assign(name="Área " + made["code"], weight=rng.integers(500, size=n) / 4)


def _resident(field: str) -> float:
    return int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1e3


def _measure(read: Reader, small: Path, path: Path) -> tuple[float, float]:
    read(small)  # so that imports are not counted
    Path("/proc/self/clear_refs").write_text("5")  # forget the peak so far
    before, start = _resident("VmRSS"), time.perf_counter()
    read(path)
    return time.perf_counter() - start, _resident("VmHWM") - before


def measure(read: Reader, small: Path, path: Path) -> np.ndarray:
    """Seconds, and the rise in the process's peak memory in MB. Each is the least of three."""
    with get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        return np.min([pool.apply(_measure, (read, small, path)) for _ in range(3)], axis=0)


def run() -> None:
    header("File", "Rows", "Seconds", "Against the library", "MB", "Against the library")
    with TemporaryDirectory() as scratch:
        for name, (write, library, n) in FORMATS.items():
            small, path = Path(scratch) / f"small {name}", Path(scratch) / name
            write(table(100), small)
            for rows in (n // 10, n):
                write(table(rows), path)
                ours, theirs = (measure(read, small, path) for read in (sae.read_table, library))
                seconds, memory = ours / theirs
                row(
                    name,
                    f"{rows:,}",
                    f"{ours[0]:.2f}",
                    f"{seconds:.1f}",
                    f"{ours[1]:.0f}",
                    f"{memory:.1f}",
                )
