"""The steps that both templates take: reading, codes, the design, boundaries and export."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from textwrap import fill
from types import SimpleNamespace
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import phrase, tr
from sae_teach._numbers import number_text
from sae_teach._results import AreaEstimates
from sae_teach._writing import write_together
from sae_teach.course.templates._settings import REQUIRED, listed, read_settings, shown
from sae_teach.course.templates._steps import Steps
from sae_teach.course.templates._suspects import is_example
from sae_teach.evaluate import Check
from sae_teach.files import join_codes, match_areas, missing_parts, read_boundaries, read_table
from sae_teach.models import ModelFit
from sae_teach.report.context import Context, Source
from sae_teach.report.formats import file_content

# The columns that a template adds.
AREA, GROUP, STRATUM, PSU = "area code", "area group", "stratum code", "PSU code"
_FREE = ("TITLE", "LABEL", "RESULTS", "OVERWRITE")  # these may change at any time
_UNSET = tuple(map(shown, [None, [], {}]))
_FILES = ("SURVEY", "RECORDS", "CENSUS", "BOUNDARIES")
_EXAMPLE, _OWN = phrase("{kind}: the course's example {file}"), phrase("{kind}: your file {file}")


def say(text: str) -> None:
    print(fill(text, 90, break_on_hyphens=False))


def summary(file: str, table: pd.DataFrame, *settings: Any) -> pd.DataFrame:
    """What the columns that these settings name hold."""
    wanted = listed(*settings)
    require(file, table, wanted)
    table = table[wanted]
    numbers = table.select_dtypes(["number", "bool"]).astype(float)
    kind = np.where(table.columns.isin(numbers.columns), "number", "text")
    found = pd.DataFrame({"kind": kind, "missing": table.isna().sum(), "distinct": table.nunique()})
    return found.assign(lowest=numbers.min(), highest=numbers.max(), file=file).round(1)


def require(file: str, table: pd.DataFrame, names: list[Any], advice: str = "") -> None:
    if absent := [name for name in names if name not in table]:
        raise ValueError(
            tr(
                "The {file} file has no column {absent}.{suggestion} It has {columns}.",
                file=tr(file),
                absent=absent,
                suggestion=checks.suggestion(absent[0], table),
                columns=checks.listing(map(repr, table), 60),
            )
            + advice
        )


def require_earlier_step(table: pd.DataFrame, column: str = AREA) -> None:
    if column not in table:
        raise ValueError(
            tr("There is no {column!r} yet. Run the cells in order, from section 3.", column=column)
        )


class Template:
    """Each step takes tables and returns new ones, so a cell can be run twice.

    Attributes
    ----------
    facts : dict
        What the steps found and did. `export` puts them in the report; you may add your own.
    """

    _DEFAULTS: ClassVar[dict[str, Any]] = {
        "SURVEY": REQUIRED, "SURVEY_OPTIONS": {}, "AREA": REQUIRED, "MAY_VARY": [],
        "WEIGHT": None, "STRATUM": None, "PSU": None, "LONELY_PSU": "fail", "FACTORS": [],
        "NAME": None, "GROUP": None, "BOUNDARIES": None, "BOUNDARIES_AREA": None,
        "BOUNDARIES_OPTIONS": {}, "REAL_VALUES": [], "BENCHMARK": False, "BENCHMARK_TO": "whole",
        "CV_LIMITS": [0.15, 0.25], "TITLE": "Small area estimates", "LABEL": "Estimate",
        "RESULTS": REQUIRED, "OVERWRITE": False,
    }  # fmt: skip

    _OF_THE_FIT: ClassVar[tuple[str, ...]] = ()  # settings that no earlier step uses

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self._live, self._used = settings, read_settings(settings, self._DEFAULTS)
        self.facts: dict[str, Any] = {}
        self._warnings: dict[str, list[str]] = {}
        self._method: dict[str, Any] = {}  # for the report's methods note
        self._sources: dict[str, Source] = {}
        self._steps: Steps = Steps(
            each._steps for each in settings.values() if isinstance(each, type(self))
        )
        s = self._settings
        if s.BOUNDARIES is not None and not s.BOUNDARIES_AREA:
            raise ValueError(tr("Name the BOUNDARIES_AREA column, or set BOUNDARIES = None."))
        if isinstance(s.BENCHMARK_TO, str):
            checks.one_of("BENCHMARK_TO", s.BENCHMARK_TO, ["whole", "groups"])
        if s.BENCHMARK and s.BENCHMARK_TO == "groups" and not s.GROUP:
            raise ValueError(tr('BENCHMARK_TO = "groups" needs a GROUP.'))
        files = {name: vars(s)[name] for name in _FILES if vars(s).get(name) is not None}
        own = [name for name, path in files.items() if not is_example(path)]
        if own and (ours := [name for name in files if name not in (*own, "BOUNDARIES")]):
            raise ValueError(
                tr(
                    "{own} is your own file, {file}, but {other} is still the course's example. "
                    "Upload your own {other} too, or give its path. Then run the cell of settings "
                    "again.",
                    own=own[0],
                    file=Path(files[own[0]]).name,
                    other=ours[0],
                )
            )

    @property
    def is_example(self) -> bool:
        """Whether the files are the course's examples. They are never mixed with a user's."""
        return is_example(self._used.SURVEY)

    @property
    def _settings(self) -> SimpleNamespace:
        return self._settings_unless_changed(*self._OF_THE_FIT)

    def _settings_unless_changed(self, *but: str) -> SimpleNamespace:
        """Today's settings, unless the earlier steps were taken with other ones."""
        now = read_settings(self._live, self._DEFAULTS)
        fixed = (name for name in self._DEFAULTS if name not in (*_FREE, *but))
        if changed := [n for n in fixed if shown(vars(now)[n]) != shown(vars(self._used)[n])]:
            raise ValueError(
                tr(
                    "{settings} changed after the earlier cells were run. Run them again from "
                    "section 3, or choose Run > Run All Cells.",
                    settings=checks.listing(changed),
                )
            )
        return now

    def _begin_step(self, step: str) -> Callable[[str], None]:
        """Forget what this step warned of last time, and return a way to warn."""
        warnings = self._warnings[step] = []

        def warn(text: str) -> None:
            say(tr("Warning: {text}", text=text))
            warnings.append(text)

        return warn

    @contextmanager
    def noting(self, step: str) -> Iterator[None]:
        """Print the package's warnings as plain text, and keep them for the report.

        They replace any from an earlier block with the same `step`, so a cell can be run twice.
        """
        warn = self._begin_step(step)
        with checks.quiet() as held:
            yield
        for text in dict.fromkeys(map(str, held)):
            warn(text)

    def _require_columns(self, file: str, table: pd.DataFrame, *settings: str) -> None:
        for setting in settings:
            advice = " " + tr("Correct {setting}.", setting=setting)
            require(file, table, listed(vars(self._settings)[setting]), advice)

    def __repr__(self) -> str:
        return tr("A template for {file}", file=Path(self._used.SURVEY).name)

    def _read(self, kind: str, path: Any, options: Mapping[str, Any], *codes: Any) -> pd.DataFrame:
        text = listed(*codes, options.get("text"))  # so that codes keep their zeros
        self._steps.note("read")
        whose = _EXAMPLE if is_example(path) else _OWN
        print(tr(whose, kind=tr(kind), file=Path(path).name))
        with self.noting(f"read {kind}"):
            table = read_table(path, **{**options, "text": text})
        rows = tr("{count:,} rows", count=len(table))
        print(f"  {rows}", *table.attrs["notes"], sep="\n  ")
        self._note_source(kind, path, len(table), table.attrs["notes"])
        return table

    def _note_source(self, kind: str, path: Any, rows: int, notes: Iterable[str] = ()) -> None:
        with Path(path).expanduser().open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        self._sources[kind] = Source(kind, Path(path).name, rows, digest, list(notes))

    def _whole_codes(
        self, file: str, table: pd.DataFrame, areas: pd.DataFrame, ignore: Any, advice: str
    ) -> pd.Series:
        """A file's area codes, unless they look like half of a code."""
        codes = join_codes(table, self._settings.AREA)
        others = table.drop(
            columns=listed(ignore, self._settings.MAY_VARY, AREA, GROUP), errors="ignore"
        )
        if parts := missing_parts(others, codes, areas):
            raise ValueError(
                tr(
                    "In the {file}, rows with the same {area!r} differ in {parts}, so different "
                    "areas may share a code. {advice} If it can vary within an area, list it in "
                    "MAY_VARY.",
                    file=tr(file),
                    area=self._settings.AREA,
                    parts=parts,
                    advice=advice,
                )
            )
        return codes

    def design(self, survey: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Any]]:
        """The survey, with one column for each part of its design, and `direct`'s arguments."""
        warn = self._begin_step("design")
        s, survey = self._settings, survey.copy()
        design = {"weight": s.WEIGHT, "stratum": None, "psu": None, "lonely_psu": s.LONELY_PSU}
        require_earlier_step(survey)
        for key, name, setting in [("stratum", STRATUM, s.STRATUM), ("psu", PSU, s.PSU)]:
            if setting:  # a copy, because the stratum may be a covariate too
                survey[name], design[key] = join_codes(survey, setting), name
        if not (s.PSU or vars(s).get("REPLICATE_WEIGHTS")):
            print(tr("No PSU is named, so each row counts as drawn on its own."))
        elif (
            s.PSU
            and survey.groupby(listed(design["stratum"], design["psu"]))[AREA].nunique().max() > 1
        ):
            warn(
                tr(
                    "some PSUs lie in several areas. If their numbers restart in each area, list "
                    "the area's column in PSU too."
                )
            )
        self.facts |= {
            phrase("Weight"): s.WEIGHT,
            phrase("Stratum"): s.STRATUM,
            phrase("PSU"): s.PSU or tr("none named"),
        }
        self._method |= {"stratum": bool(s.STRATUM), "psu": bool(s.PSU)}
        self._steps.note("direct", "match", "count_answers")
        return survey, design

    def boundaries(self, areas: pd.Index) -> Any:
        """The shapes, indexed by the areas' codes, with one for each area; or None."""
        s = self._settings
        self._steps.note("boundaries")
        if s.BOUNDARIES is None:
            return None
        if is_example(s.BOUNDARIES) and not self.is_example:
            say(
                tr(
                    "There is no map, because BOUNDARIES is still the example's. Give your own for "
                    "one."
                )
            )
            return None
        with self.noting("boundaries"):  # an invalid shape is repaired, with a warning
            shapes = read_boundaries(s.BOUNDARIES, **s.BOUNDARIES_OPTIONS)
        require(phrase("boundaries"), shapes, listed(s.BOUNDARIES_AREA))
        self._note_source(phrase("Boundaries"), s.BOUNDARIES, len(shapes))
        parts = shapes[listed(s.BOUNDARIES_AREA)].astype(object).fillna("")  # a lake has no code
        given = join_codes(parts, s.BOUNDARIES_AREA)
        matching = match_areas(given, areas)
        if matching.codes.isna().all():
            raise ValueError(
                tr(
                    "No code in the boundaries matches an area. They have {codes}, and the areas "
                    "are {areas}. Correct BOUNDARIES_AREA, or set BOUNDARIES to your own map or to "
                    "None.",
                    codes=checks.listing(given, 3),
                    areas=checks.listing(areas, 3),
                )
            )
        print(matching)
        keys = matching.codes.astype(object).fillna("no record: " + given.astype(str))
        kept = [name for name in listed(s.NAME, "geometry") if name in shapes]
        return shapes[kept].dissolve(keys.to_numpy(), sort=False)  # joins an area's pieces

    def _report_factors(
        self, factors: pd.Series, from_survey: bool, warn: Callable[[str], None]
    ) -> dict[str, Any]:
        """Print what benchmarking does. Returns it as the report's methods note needs it."""
        if (wrong := factors[(factors > 2) | (factors < 0.5)]).size:
            raise ValueError(
                tr(
                    "Benchmarking would multiply the estimates by {factor}. Give BENCHMARK_TO in "
                    "the unit of the estimates, and a rate as 0.21 and not as 21.",
                    factor=number_text(wrong.iloc[0]),
                )
            )
        each = ", ".join(f"{f:.3f} ({name})" for name, f in factors.items())
        say(tr("Multiplied by: {factors}.", factors=each))
        if (large := factors[(factors - 1).abs() > 0.1]).size:
            warn(
                tr(
                    "benchmarking changed the estimates by more than 10% for {groups}. Check "
                    "BENCHMARK_TO and the model.",
                    groups=checks.listing(large.index),
                )
            )
        return {"benchmark": {"factors": factors.tolist(), "from_survey": from_survey}}

    def _write(
        self, fit: ModelFit, files: Mapping[str, tuple[AreaEstimates, pd.DataFrame | None]],
        done: list[Check], shapes: Any, names: pd.Series | None, percent: bool,
    ) -> None:  # fmt: skip
        """Write every file or none, so that a folder never mixes two runs."""
        now = self._settings_unless_changed()
        self._steps.require_one_run(fit, done, shapes)
        paths = {name: Path(now.RESULTS).expanduser() / name for name in files}
        if not now.OVERWRITE and (kept := [name for name in paths if paths[name].exists()]):
            say(
                tr(
                    "Nothing was written, because these exist and are kept: {files}. To replace "
                    "them, set OVERWRITE = True. To keep both, change RESULTS.",
                    files=", ".join(kept),
                )
            )
            return
        facts = {name: ", ".join(map(str, listed(value))) for name, value in self.facts.items()}
        settings = {n: shown(v) for n, v in vars(now).items() if n not in (*_FREE, *_FILES)}
        context = Context(
            title=now.TITLE, label=now.LABEL, boundaries=shapes, checks=done, percent=percent,
            names=names, cv_limits=now.CV_LIMITS, warnings=listed(*self._warnings.values()),
            method=self._method, sources=list(self._sources.values()),
            facts={name: text for name, text in facts.items() if text},
            settings={name: text for name, text in settings.items() if text not in _UNSET},
        )  # fmt: skip
        contents = {
            paths[name]: file_content(paths[name].suffix, result, replace(context, extra=extra))
            for name, (result, extra) in files.items()
        }
        try:
            write_together(contents, now.OVERWRITE)
        except PermissionError as error:
            advice = (
                tr("If a file is open in Excel or another program, close it.")
                if error.errno
                else ""
            )
            say(
                tr(
                    "Nothing was written. {error} {advice} Then run this cell again.",
                    error=error,
                    advice=advice,
                )
            )
            return
        print("\n".join(tr("Wrote {file}", file=name) for name in files))
