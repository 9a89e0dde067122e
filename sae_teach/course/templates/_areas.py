"""Lesson 15's plumbing: a survey, records about the areas, and an area-level model."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import phrase, tr
from sae_teach.course.templates._settings import REQUIRED, listed
from sae_teach.course.templates._suspects import refuse_missing_codes, refuse_totals
from sae_teach.course.templates._targets import Figures, read_targets
from sae_teach.course.templates._template import (
    AREA,
    GROUP,
    PSU,
    STRATUM,
    Template,
    require,
    say,
    summary,
)
from sae_teach.course.templates.trusted_size import USUAL, trusted_size
from sae_teach.design import effective_sizes
from sae_teach.design.replicate_weights import implied_psus, read_replicates
from sae_teach.evaluate import Check, benchmark, cv_classes
from sae_teach.files import join_codes, match_areas, yes_or_no
from sae_teach.files.matching import loosely
from sae_teach.models import LogitNormalFit, ModelFit

_ANSWERS = "answer as given"
_NOT_AREAS = {
    "survey": phrase("Rows of the survey file that are not areas"),
    "records": phrase("Rows of the records file that are not areas"),
}

_COLUMNS = phrase(
    "n: the sampled units, or the PSUs if those are named. direct, direct_se: the survey's own "
    "estimate and its own standard error. psi: the sampling variance that the model used. "
    "reliability: the class of the CV"
)


class AreaTemplate(Template):
    """Reads, checks and exports for lesson 15, which explains each setting.

    Parameters
    ----------
    settings : dict
        From a setting's name, such as "SURVEY", to its value. In a notebook, ``globals()``.

    Attributes
    ----------
    complete : list
        After `match`, the areas that were counted in full, as the records spell them.
    """

    _DEFAULTS: ClassVar[dict[str, Any]] = Template._DEFAULTS | {
        "OUTCOME": REQUIRED, "YES": None, "NO": None, "STANDARD_ERROR": None, "SAMPLE_SIZE": None,
        "COMPLETE": [], "RECORDS": REQUIRED, "RECORDS_OPTIONS": {}, "RECORDS_AREA": REQUIRED,
        "CANDIDATES": [], "POPULATION": None, "MODEL": "auto", "TRANSFORM": None,
        "SMOOTHING": "pooled", "VARIANCE_COVARIATES": [], "ICC": None, "NOT_AREAS": [],
        "CALIBRATED_ON": [], "REPLICATE_WEIGHTS": [], "REPLICATE_SCALE": None,
    }  # fmt: skip

    def __init__(self, settings: Mapping[str, Any]) -> None:
        super().__init__(settings)
        self.complete: list[Any] = []
        self._is_rate, self._trusted_from = False, USUAL
        self._population: pd.Series | None = None
        s = self._settings
        checks.one_of("MODEL", s.MODEL, ["auto", "binomial", "bayes", "adjusted", "reml"])
        no_size = s.STANDARD_ERROR and not s.SAMPLE_SIZE
        faults = {
            tr("Name the WEIGHT column, or STANDARD_ERROR for ready-made estimates."):
                not (s.WEIGHT or s.STANDARD_ERROR),
            tr("The binomial model needs SAMPLE_SIZE."): no_size and s.MODEL == "binomial",
            tr("Smoothing needs SAMPLE_SIZE. Name it, or set SMOOTHING = None."):
                no_size and s.SMOOTHING,
            tr('SMOOTHING = "regression" and VARIANCE_COVARIATES go together.'):
                (s.SMOOTHING == "regression") != bool(s.VARIANCE_COVARIATES),
            tr('The arcsine needs SMOOTHING = "pooled".'):
                s.TRANSFORM == "arcsine" and s.SMOOTHING != "pooled",
            tr("BENCHMARK needs POPULATION, the number of units in every area."):
                s.BENCHMARK and not s.POPULATION,
            tr("REPLICATE_WEIGHTS and REPLICATE_SCALE go together."):
                bool(s.REPLICATE_WEIGHTS) != (s.REPLICATE_SCALE is not None),
            tr("REPLICATE_WEIGHTS stand for the whole design, so set STRATUM and PSU to None, and "
               "CALIBRATED_ON to []."):
                s.REPLICATE_WEIGHTS and (s.STRATUM or s.PSU or s.CALIBRATED_ON),
            tr("Ready-made estimates have no use for REPLICATE_WEIGHTS or CALIBRATED_ON."):
                s.STANDARD_ERROR and (s.REPLICATE_WEIGHTS or s.CALIBRATED_ON),
            tr("NO needs YES: name the answer that counts."): s.YES is None and s.NO is not None,
            tr("Each of the FACTORS must also be among the CANDIDATES."):
                set(s.FACTORS) - set(s.CANDIDATES),
        }  # fmt: skip
        if found := [message for message, fault in faults.items() if fault]:
            raise ValueError(" ".join(found))

    def read(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The survey and the records, with their codes as text."""
        s = self._settings
        design = [] if s.STANDARD_ERROR else listed(s.STRATUM, s.PSU)
        survey = self._read(phrase("Survey"), s.SURVEY, s.SURVEY_OPTIONS, s.AREA, design)
        records = self._read(phrase("Records"), s.RECORDS, s.RECORDS_OPTIONS, s.RECORDS_AREA)
        own = (
            ["STANDARD_ERROR", "SAMPLE_SIZE"]
            if s.STANDARD_ERROR
            else ["WEIGHT", "REPLICATE_WEIGHTS"]
        )
        self._require_columns("survey", survey, "OUTCOME", *own)
        theirs = ["NAME", "CANDIDATES", "POPULATION", "GROUP", "VARIANCE_COVARIATES"]
        self._require_columns("records", records, *theirs)
        if s.STANDARD_ERROR:
            survey = self._areas_only("survey", survey, listed(s.AREA), listed(s.SAMPLE_SIZE))
        labels = listed(s.RECORDS_AREA, s.NAME)
        return survey, self._areas_only("records", records, labels, listed(s.POPULATION))

    def _areas_only(
        self, file: str, table: pd.DataFrame, labels: list, counts: list
    ) -> pd.DataFrame:
        """Leave out the rows in NOT_AREAS, and stop at any other total."""
        unwanted = list(map(loosely, self._settings.NOT_AREAS))
        out = table[labels].map(loosely, na_action="ignore").isin(unwanted).any(axis=1)
        if out.any():
            print(
                tr(
                    "Left out {count:,} of the {file} file's rows, which NOT_AREAS lists.",
                    count=out.sum(),
                    file=tr(file),
                )
            )
            self.facts[_NOT_AREAS[file]] = f"{out.sum():,}"
        refuse_totals(file, table[~out], labels, counts, self._settings.REAL_VALUES)
        return table[~out]

    def overview(self, survey: pd.DataFrame, records: pd.DataFrame) -> pd.DataFrame:
        """What each column that the settings name holds."""
        s = self._settings
        own = (
            [s.STANDARD_ERROR, s.SAMPLE_SIZE] if s.STANDARD_ERROR else [s.WEIGHT, s.STRATUM, s.PSU]
        )
        theirs = [s.RECORDS_AREA, s.NAME, s.CANDIDATES, s.POPULATION, s.GROUP]
        return pd.concat(
            [
                summary(phrase("survey"), survey, s.AREA, s.OUTCOME, *own),
                summary(phrase("records"), records, *theirs, s.VARIANCE_COVARIATES),
            ]
        )

    def count_answers(self, survey: pd.DataFrame) -> pd.DataFrame:
        """The survey with its outcome as numbers: for a rate 1, 0 or missing."""
        warn = self._begin_step("count_answers")
        s, survey = self._settings, survey.copy()
        require("survey", survey, [s.OUTCOME])
        y = survey.get(_ANSWERS, survey[s.OUTCOME]).rename(s.OUTCOME)
        if s.YES is not None:
            counted = yes_or_no(y, s.YES, s.NO)
            survey[_ANSWERS], survey[s.OUTCOME] = y, counted
            kind = counted.map({1: tr("yes"), 0: tr("no")}).fillna(tr("set aside"))
            print(y.groupby(kind.rename(tr("counted as"))).value_counts(dropna=False).to_string())
            self.facts[phrase("Counted as yes")] = y[counted == 1].unique().tolist()
            self.facts[phrase("Counted as no")] = y[counted == 0].unique().tolist()
        else:
            _numbers_only(survey, [s.OUTCOME], tr("For a rate, set YES."))
            refuse_missing_codes(y, s.REAL_VALUES)
            if y.nunique() == 2 and not (s.STANDARD_ERROR or y.dropna().between(0, 1).all()):
                raise ValueError(
                    tr(
                        "{outcome!r} has only two values. Set YES to the one to count.",
                        outcome=s.OUTCOME,
                    )
                )
            if y.nunique() <= 5 and not y.dropna().between(0, 1).all():
                warn(
                    tr(
                        "{outcome!r} looks like a list of answers. For a rate, set YES.",
                        outcome=s.OUTCOME,
                    )
                )
        blank = survey[s.OUTCOME].isna().sum()
        print(tr("Set aside {count:,} rows with no outcome.", count=blank))
        self.facts[phrase("Rows with no outcome, set aside")] = tr(
            "{count:,} of {total:,}", count=blank, total=len(survey)
        )
        self._steps.note("count_answers")
        return survey

    def match(
        self, survey: pd.DataFrame, records: pd.DataFrame
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Index the records by area, and give the survey an "area code" and an "area group"."""
        s = self._settings
        known = join_codes(records, s.RECORDS_AREA)
        if known.duplicated().any():
            raise ValueError(
                tr(
                    "The records have the code {code} twice. If the whole code takes two columns, "
                    'list both in AREA and in RECORDS_AREA, as in ["ent", "mun"].',
                    code=known[known.duplicated()].iloc[0],
                )
            )
        advice = tr("Add that column to AREA and RECORDS_AREA.")
        codes = self._whole_codes("survey", survey, records, s.OUTCOME, advice)
        amounts = [name for name in s.CANDIDATES if name not in s.FACTORS]
        _numbers_only(records, amounts, tr("List categories in FACTORS."))
        records = records.set_index(known).astype(dict.fromkeys(s.FACTORS, "category"))
        for name in listed(s.POPULATION, s.GROUP):
            gaps = records[name].isna().to_numpy()
            checks.refuse(
                gaps,
                records.index,
                "The records have no {name!r} for {where}. Fill it in.",
                name=name,
            )

        matching, complete = (match_areas(each, records.index) for each in (codes, s.COMPLETE))
        print(matching)
        if unmatched := matching.unmatched + complete.unmatched:
            raise ValueError(
                tr(
                    "The records have no area {codes}. Correct the files or settings.",
                    codes=unmatched[:9],
                )
            )
        self.complete = self.facts[phrase("Counted in full")] = complete.codes.tolist()
        self._population = records[s.POPULATION] if s.POPULATION else None
        self._steps.note("match")
        group = matching.codes.map(records[s.GROUP]) if s.GROUP else "all"
        return survey.assign(**{AREA: matching.codes, GROUP: group}), records

    def design(self, survey: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Any]]:
        """The survey, with one column for each part of its design, and `direct`'s arguments."""
        survey, design = super().design(survey)
        s = self._settings
        if s.CALIBRATED_ON:
            design["calibrated_on"] = s.CALIBRATED_ON
            self._method["calibrated"] = True
        if s.REPLICATE_WEIGHTS:
            design |= {
                "replicate_weights": s.REPLICATE_WEIGHTS,
                "replicate_scale": s.REPLICATE_SCALE,
            }
            w = checks.weights(survey, s.WEIGHT, survey.index, survey[s.OUTCOME].isna().to_numpy())
            w[survey[s.OUTCOME].isna().to_numpy()] = 0
            survey[PSU] = implied_psus(read_replicates(survey, s.REPLICATE_WEIGHTS, w), w)
            count = survey[PSU][w > 0].nunique()
            say(
                tr(
                    "The replicate weights put the rows into {count:,} groups, which count as "
                    "PSUs.",
                    count=count,
                )
            )
            self.facts[phrase("PSU")] = tr(
                "{count:,} groups, found from the replicate weights", count=count
            )
            self._method |= {"psu": True, "replicates": len(s.REPLICATE_WEIGHTS)}
            self._method["scale"] = s.REPLICATE_SCALE
        return survey, design

    def ready_made(self, survey: pd.DataFrame) -> pd.DataFrame:
        """A file of direct estimates as a table of ``estimate``, ``mse`` and ``n``."""
        s, rows = self._settings, survey.set_index(AREA)
        _numbers_only(rows, listed(s.STANDARD_ERROR, s.SAMPLE_SIZE), "")
        checks.refuse(
            rows.index.duplicated(),
            rows.index,
            "There are several rows for {where}. With STANDARD_ERROR, the survey file has one row "
            "for each area.",
        )
        self.facts[phrase("Ready-made standard errors")] = s.STANDARD_ERROR
        self._method["ready_made"] = True
        self._steps.note("direct", "match", "count_answers")
        n = rows[s.SAMPLE_SIZE] if s.SAMPLE_SIZE else np.nan
        return pd.DataFrame(
            {"estimate": rows[s.OUTCOME], "mse": rows[s.STANDARD_ERROR] ** 2, "n": n}
        )

    def choose_model(self, survey: pd.DataFrame) -> str:
        """The MODEL, with "auto" settled by the outcome."""
        s, model = self._settings, self._settings.MODEL
        is_rate = not s.STANDARD_ERROR and survey[s.OUTCOME].dropna().isin([0, 1]).all()
        if model == "auto" and s.STANDARD_ERROR and survey[s.OUTCOME].dropna().between(0, 1).all():
            raise ValueError(
                tr(
                    "Every {outcome!r} is between 0 and 1. Are these rates? Then set MODEL = "
                    '"binomial", which keeps them in that range. If not, set MODEL = "bayes".',
                    outcome=s.OUTCOME,
                )
            )
        if model == "auto":
            model = "binomial" if is_rate and s.TRANSFORM != "arcsine" else "bayes"
        if is_rate and model != "binomial" and s.TRANSFORM not in ("arcsine", "logit", None):
            raise ValueError(
                tr('A rate must stay under 1. Set MODEL = "binomial", or use the arcsine.')
            )
        if model == "binomial" and not (is_rate or s.STANDARD_ERROR):
            raise ValueError(
                tr("The binomial model is for a rate. Set YES, or choose another MODEL.")
            )
        self._is_rate = is_rate or model == "binomial" or s.TRANSFORM in ("arcsine", "logit")
        if not (self._is_rate or s.STANDARD_ERROR):
            self._trusted_from = trusted_size(survey[s.OUTCOME], survey[AREA])
        if model != "binomial":
            self._method |= {"smoothing": s.SMOOTHING, "variance_covariates": s.VARIANCE_COVARIATES}
        counted = "psus" if s.PSU or s.REPLICATE_WEIGHTS else "rows"
        self._method["sample"] = "given" if s.STANDARD_ERROR else counted
        self._steps.note("choose_model")
        return str(model)

    def smoothing(self, direct: pd.DataFrame, records: pd.DataFrame) -> tuple[pd.DataFrame, dict]:
        """The areas that have a sampling error, and the options for `smooth_variances`."""
        s, noisy = self._settings, direct.drop(self.complete, errors="ignore")
        extras = records[s.VARIANCE_COVARIATES].add_suffix(" (records)")
        if s.SMOOTHING == "power":
            known = "population" if s.POPULATION else "weights" if "N_hat" in direct else "sample"
            size = records[s.POPULATION] if s.POPULATION else direct.get("N_hat", direct["n"])
            extras, self._method["size"] = size.to_frame("POPULATION"), known
            if not s.POPULATION:
                say(tr("POPULATION is not set, so each area's size is taken from the survey."))
        options = {"method": s.SMOOTHING, "covariates": list(extras)}
        if s.TRANSFORM != "arcsine":  # which takes sizes and not variances: see `limited_sizes`
            options["trusted_from"] = self._method["trusted_from"] = self._trusted_from
        return noisy.join(extras), options

    def effective_sizes(self, survey: pd.DataFrame, direct: pd.DataFrame) -> pd.Series:
        """From the weights and PSUs; or, for ready-made rates, from one design effect for all."""
        warn, s = self._begin_step("design effect"), self._settings
        if s.STANDARD_ERROR:
            noisy = direct.drop(self.complete, errors="ignore")
            own = noisy.dropna(subset="mse")
            if own.empty or noisy["n"].isna().any() or own["mse"].max() > 0.25:
                raise ValueError(
                    tr(
                        "Rates need a SAMPLE_SIZE each, and standard errors as fractions of 1. If "
                        "they are percentages, divide the OUTCOME and the STANDARD_ERROR by 100."
                    )
                )
            one_answer = own["estimate"] * (1 - own["estimate"]) + own["mse"]  # its variance
            deff = (own["n"] * own["mse"]).sum() / one_answer.sum()
            n_eff = direct["n"] / deff
            source = tr("Effective sizes from the sample sizes over {deff:.3g}", deff=deff)
            self._method["deff"] = deff
            if deff < 0.1:
                warn(
                    tr(
                        "the standard errors are far smaller than a SAMPLE_SIZE of that many "
                        "people allows. If STANDARD_ERROR names a variance, every interval is far "
                        "too short."
                    )
                )
        else:
            stratum, psu = (name if name in survey else None for name in (STRATUM, PSU))
            with self.noting("effective_sizes"):
                sizes = effective_sizes(
                    survey, s.OUTCOME, area=AREA, weight=s.WEIGHT, stratum=stratum, psu=psu,
                    missing="ignore", icc=s.ICC,
                )  # fmt: skip
            n_eff, self._method["icc"] = sizes["n_eff"], sizes["icc"].iloc[0]
            source = tr("Effective sizes from an ICC of {icc:.3f}", icc=self._method["icc"])
        print(source)
        return self.limited_sizes(n_eff, direct)

    def limited_sizes(self, n_eff: pd.Series, direct: pd.DataFrame) -> pd.Series:
        """With 30 or more units or PSUs, an area gets no more than its own variance implies."""
        rate, self._method["trusted_from"] = direct["estimate"], USUAL
        implied = (rate * (1 - rate) / direct["mse"]).where(direct["n"] >= USUAL)
        return n_eff.clip(upper=implied.where(implied > 0).reindex(n_eff.index))

    def usable_candidates(self, direct: pd.DataFrame, records: pd.DataFrame, model: str) -> list:
        """The CANDIDATES that a model can take. A warning names the others."""
        warn = self._begin_step("usable_candidates")
        s, left_out = self._settings, {}
        mixed = direct["estimate"].between(0, 1, "neither").reindex(records.index, fill_value=False)
        for name in s.CANDIDATES:
            if gaps := records.index[records[name].isna()].tolist():
                left_out[name] = tr(
                    "left out {name!r}, which is missing for {areas}. Fill it in to use it.",
                    name=name,
                    areas=gaps[:6],
                )
            elif model == "binomial" and name in s.FACTORS:
                finite = mixed.groupby(records[name], observed=True).any()  # its coefficients
                if not finite.all():
                    left_out[name] = tr(
                        "left out {name!r}, in one of whose categories every rate is 0 or 1.",
                        name=name,
                    )
        for text in left_out.values():
            warn(text)
        usable = [name for name in s.CANDIDATES if name not in left_out]
        self._method["candidates"] = usable
        self._steps.note("usable_candidates", "direct", "choose_model")
        self.facts[phrase("Candidates left out")] = list(left_out)
        return usable

    def sizes(self, direct: pd.DataFrame, records: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
        """The size and the group of each area that is added up for `check_totals`."""
        s = self._settings
        size = records[s.POPULATION] if s.POPULATION else direct.get("N_hat")
        size = pd.Series(1, direct.index) if size is None else size
        return size, records.loc[size.index, s.GROUP] if s.GROUP else pd.Series("all", size.index)

    def reliability(self, fit: ModelFit, direct: pd.DataFrame) -> pd.DataFrame:
        """The number of areas in each class of CV, with a warning of impossible intervals."""
        warn = self._begin_step("reliability")
        y, table = direct["estimate"], fit.table
        if (y >= 0).all() and (below := (table["lower"] < 0).sum()):
            warn(
                tr(
                    "{count} intervals reach below 0. For an amount, set TRANSFORM, SMOOTHING = "
                    '"log", "pooled_cv".',
                    count=below,
                )
            )
        if y.between(0, 1).all() and (above := (table["upper"] > 1).sum()):
            warn(
                tr(
                    '{count} intervals reach above 1. For a rate, set MODEL = "binomial".',
                    count=above,
                )
            )
        elif y.between(0, 100).all() and (above := (table["estimate"] > 100).sum()):
            warn(
                tr(
                    "{count} estimates are above 100. If these are percentages, divide them by "
                    "100.",
                    count=above,
                )
            )
        size = direct.get("N_hat") if self._population is None else self._population
        if (
            isinstance(fit, LogitNormalFit)
            and size is not None
            and size.median() > direct["n"].median()
        ):
            # The model is of an area's chance. The share of its own units varies around that.
            chance = table["estimate"] * (1 - table["estimate"]) / size
            if small := int(((chance > table["mse"] / 2) & (table["mse"] > 0)).sum()):
                warn(
                    tr(
                        "{count} areas have so few units that their true rates vary by chance, "
                        "which the binomial model leaves out. Their intervals are too short: merge "
                        "them.",
                        count=small,
                    )
                )
        cv = np.sqrt(direct["psi"].mask(direct.index.isin(self.complete), 0)) / y.abs()
        both = {"direct": pd.DataFrame({"cv": cv}).reindex(table.index), "model": table}
        classes = {name: cv_classes(each, self._settings.CV_LIMITS) for name, each in both.items()}
        return pd.DataFrame({name: each.value_counts(sort=False) for name, each in classes.items()})

    def benchmark(self, fit: ModelFit, figures: Figures | None, records: pd.DataFrame) -> ModelFit:
        """A copy of the fit whose means agree with `figures`, for the whole or for each GROUP.

        `figures` is a result of `direct`, one number, or a dictionary from a group to a number.
        """
        warn, s = self._begin_step("benchmark"), self._settings
        self._steps.require_current(fit)
        self._steps.require_current_figures(figures)
        if not s.POPULATION:
            raise ValueError(
                tr("Benchmarking needs POPULATION, the number of units in every area.")
            )
        size, table = records[s.POPULATION], fit.table
        targets = read_targets(
            figures, records[s.GROUP] if s.GROUP else pd.Series("all", size.index)
        )
        totals = targets.value * size.groupby(targets.group).sum()
        sums = size * table["estimate"]
        fixed = sums.where(sums.index.isin(self.complete), 0).groupby(targets.group).sum()
        factors = (totals - fixed) / (sums.groupby(targets.group).sum() - fixed)
        record = self._report_factors(factors, targets.from_survey, warn)
        with checks.quiet():  # the template says the same below, and names its settings
            moved = benchmark(fit, totals, size=size, group=targets.group).table
        moved = moved.drop(columns=["before", "change"])
        if (table["lower"] >= 0).all():
            moved["lower"] = moved["lower"].clip(lower=0)
        if self._is_rate:
            over = (moved["estimate"] > 1).to_numpy()
            checks.refuse(
                over,
                moved.index,
                "Benchmarking would take the rate above 1 for {where}. Check BENCHMARK_TO and the "
                "model, or set BENCHMARK = False.",
            )
            moved["upper"] = moved["upper"].clip(upper=1)
        return replace(fit, table=table.assign(**moved), _options=fit._options | record)

    def export(
        self, fit: ModelFit, direct: pd.DataFrame, records: pd.DataFrame, checks: Iterable[Check],
        shapes: Any = None,
    ) -> None:  # fmt: skip
        """Write a CSV file, a workbook and a report into RESULTS."""
        s, table = self._settings, fit.table
        self._steps.require_current(fit)
        if not np.allclose(
            table["direct"], direct["estimate"].reindex(table.index), equal_nan=True
        ):
            raise ValueError(
                tr(
                    "The fit was made from other direct estimates, of an earlier run. Run every "
                    "cell from section 3 down to here."
                )
            )
        _refuse_rates_out_of_range(table)
        names = [name for name in listed(s.NAME) if name != records.index.name]
        own = records[names].assign(n=direct["n"], direct_se=np.sqrt(direct["mse"]))
        classes = {"reliability": cv_classes(fit, s.CV_LIMITS), "sampled": table["direct"].notna()}
        extra = own.assign(**classes)[[*names, *classes, "n", "direct_se"]]
        self.facts[phrase("Columns of the workbook")] = tr(_COLUMNS)
        files = {"report.html": own, "estimates.csv": extra, "estimates.xlsx": extra}
        self._write(
            fit, {name: (fit, each) for name, each in files.items()}, list(checks), shapes,
            records[names[0]] if names else None, self._is_rate,
        )  # fmt: skip


def _refuse_rates_out_of_range(table: pd.DataFrame) -> None:
    if table["direct"].dropna().between(0, 1).all():
        checks.refuse(
            ~table["estimate"].between(0, 1).to_numpy(),
            table.index,
            "Every direct estimate is between 0 and 1, and the model's is outside that range for "
            '{where}. For a rate, set MODEL = "binomial". Give any other outcome in a smaller '
            "unit.",
        )


def _numbers_only(table: pd.DataFrame, names: list[Any], advice: str) -> None:
    if text := list(table[names].select_dtypes(exclude=["number", "bool"])):
        fault = tr(
            "{names} must be numbers. Correct the file, or list its codes for no answer under "
            "'missing' in the options.",
            names=text,
        )
        raise ValueError(f"{fault} {advice}".strip())
