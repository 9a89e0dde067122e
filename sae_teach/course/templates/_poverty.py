"""Lesson 19's plumbing: a household survey, a census, and a unit-level model."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import phrase, tr
from sae_teach._numbers import number_text
from sae_teach._results import AreaEstimates
from sae_teach.course.templates._harmonise import (
    as_amounts,
    as_categories,
    edits,
    line_warnings,
    missing_code_warnings,
    range_warnings,
    recoded,
    require_in_both,
)
from sae_teach.course.templates._settings import REQUIRED, listed
from sae_teach.course.templates._suspects import refuse_missing_codes, refuse_rows_of_people
from sae_teach.course.templates._targets import Figures, read_targets
from sae_teach.course.templates._template import (
    AREA,
    GROUP,
    Template,
    require,
    require_earlier_step,
    say,
    summary,
)
from sae_teach.course.templates.poverty_tables import benchmarked, side_by_side, with_direct
from sae_teach.design import direct
from sae_teach.evaluate import Check, cv_classes
from sae_teach.files import join_codes, match_areas
from sae_teach.files.matching import loosely
from sae_teach.models import EmpiricalBestFit

WELFARE = "welfare per person"
_MODEL_PSU = "model PSU"
_CHECKS = {"covariates": phrase("Survey against census"), "areas": phrase("Area by area")}
_EDITS = {
    "survey": phrase("Edits to the survey after reading"),
    "census": phrase("Edits to the census after reading"),
}
_COLUMNS = phrase(
    "headcount, or estimate: the share of people under the poverty line. gap: their mean "
    "shortfall as a share of the line, counting 0 for the others. severity: the mean of that share "
    "squared. mean: welfare per person, in multiples of the line if households have their own. "
    "gini, if it was asked for: inequality, from 0 to 1. direct: the survey's own "
    "figure, with its standard error direct_se. n: households in the model. N: people in the "
    "census file. reliability: the class of the CV"
)


class PovertyTemplate(Template):
    """Reads, harmonises and exports for lesson 19, which explains each setting.

    Parameters
    ----------
    settings : dict
        From a setting's name, such as "SURVEY", to its value. In a notebook, ``globals()``.
    """

    _DEFAULTS: ClassVar[dict[str, Any]] = Template._DEFAULTS | {
        "WEIGHT": REQUIRED, "WELFARE": REQUIRED, "PER_PERSON": True, "PERSONS": REQUIRED,
        "POVERTY_LINE": REQUIRED, "CENSUS": REQUIRED, "CENSUS_OPTIONS": {}, "CENSUS_NAMES": {},
        "SURVEY_RECODE": {}, "CENSUS_RECODE": {}, "PARTIAL_CENSUS": False, "COVARIATES": [],
        "AREA_MEANS": [], "TRANSFORM": "log", "SHIFT": 0, "ERRORS": "residuals", "INDICATORS": [],
        "REPLICATES": 200, "SEED": 1, "ICC": None, "PSU_SIZE": None,
    }  # fmt: skip
    _OF_THE_FIT = ("REPLICATES", "SEED", "INDICATORS")

    def __init__(self, settings: Mapping[str, Any]) -> None:
        super().__init__(settings)
        s = self._settings
        self._fits: list[EmpiricalBestFit] = []
        self._as_read: dict[str, pd.DataFrame] = {}
        self._design: dict[str, Any] = {}
        self._group_of = self._direct_se = pd.Series()  # both by area
        self._method["sample"] = "households"
        checks.whole_number("REPLICATES", s.REPLICATES, 2)
        faults = {
            tr("POVERTY_LINE must be one number above 0, or the name of a column of the survey."):
                not (checks.is_number(self.line) and self.line > 0),
            tr("Name one or more COVARIATES or AREA_MEANS."): not (s.COVARIATES or s.AREA_MEANS),
            tr("Each of the FACTORS must also be among the COVARIATES or AREA_MEANS."):
                set(s.FACTORS) - {*s.COVARIATES, *s.AREA_MEANS},
            tr("A partial census has no AREA_MEANS for the survey's other areas. Set them to []."):
                s.PARTIAL_CENSUS and s.AREA_MEANS,
            tr("PERSONS is a count. To use it as a factor too, make a copy of it in section 3."):
                s.PERSONS in s.FACTORS,
            tr("PSU_SIZE must be a number, 1 or more, or None."):
                s.PSU_SIZE is not None and not (checks.is_number(s.PSU_SIZE) and s.PSU_SIZE >= 1),
            tr("The WELFARE cannot be among the COVARIATES."):
                set(listed(s.WELFARE)) & {*s.COVARIATES},
        }  # fmt: skip
        if found := [message for message, fault in faults.items() if fault]:
            raise ValueError(" ".join(found))

    @property
    def line(self) -> float:
        """The poverty line for "welfare per person".

        It is 1 if POVERTY_LINE names a column, because each welfare is divided by its own line.
        """
        given = self._used.POVERTY_LINE
        return 1.0 if isinstance(given, str) else given

    def read(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The survey and the census, renamed and recoded as the settings say."""
        s = self._settings
        design = [name for name in listed(s.STRATUM, s.PSU) if name not in s.COVARIATES]
        survey = self._read("Survey", s.SURVEY, s.SURVEY_OPTIONS, s.AREA, design)
        own = {new: old for old, new in s.CENSUS_NAMES.items()}  # either name will do
        codes, options = [own.get(name, name) for name in listed(s.AREA)], dict(s.CENSUS_OPTIONS)
        if isinstance(options.get("missing"), Mapping):
            options["missing"] = {own.get(n, n): each for n, each in options["missing"].items()}
        try:
            census = self._read(phrase("Census"), s.CENSUS, options, codes)
        except checks.MissingColumnError as error:
            if error.name in codes:
                advice = tr("If the census has another name for the AREA, say so in CENSUS_NAMES.")
                raise ValueError(f"{error} {advice}") from None
            raise
        if absent := [old for old in s.CENSUS_NAMES if old not in census]:
            raise ValueError(
                tr(
                    "CENSUS_NAMES renames {absent}, which the census does not have. Write the "
                    "census's name first. It has {columns}.",
                    absent=absent,
                    columns=checks.listing(map(repr, census), 60),
                )
            )
        census = census.rename(columns=s.CENSUS_NAMES)
        if twice := census.columns[census.columns.duplicated()].tolist():
            raise ValueError(
                tr("After CENSUS_NAMES, the census has two columns called {names}.", names=twice)
            )
        changes = {s.CENSUS_NAMES.get(name, name): new for name, new in s.CENSUS_RECODE.items()}
        survey = recoded("survey", survey, s.SURVEY_RECODE)
        census = recoded("census", census, changes)
        self._as_read = {"survey": survey.copy(), "census": census.copy()}
        return survey, census

    def _note_edits(self, file: str, table: pd.DataFrame) -> None:
        before, s = self._as_read.get(file, table), self._settings
        used = listed(s.AREA, s.WELFARE, s.PERSONS, s.WEIGHT, s.STRATUM, s.PSU, s.GROUP)
        self.facts[_EDITS[file]] = edits(before, table, listed(used, s.COVARIATES, s.AREA_MEANS))

    def overview(self, survey: pd.DataFrame, census: pd.DataFrame) -> pd.DataFrame:
        """What each column holds, with the two files' versions of it one above the other."""
        s = self._settings
        shared = listed(s.AREA, s.PERSONS, s.COVARIATES)
        require_in_both(survey, census, shared)
        ours = [shared, s.WELFARE, s.WEIGHT, s.STRATUM, s.PSU]
        theirs = [shared, s.AREA_MEANS, s.GROUP]
        both = pd.concat([summary("survey", survey, *ours), summary("census", census, *theirs)])
        return both.loc[listed(*ours, *theirs)].set_index("file", append=True)

    def match(
        self, survey: pd.DataFrame, census: pd.DataFrame
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Give both tables an "area code" and an "area group", spelt as in the census."""
        s = self._settings
        require_in_both(survey, census, listed(s.AREA))
        self._note_edits("survey", survey)
        self._note_edits(phrase("census"), census)
        nothing, advice = pd.DataFrame({"": [0]}), tr("Add that column to AREA.")
        known = self._whole_codes("census", census, nothing, s.COVARIATES, advice)
        codes = self._whole_codes("survey", survey, nothing, s.COVARIATES, advice)
        spellings = pd.Series(known.unique())
        if twins := spellings[spellings.map(loosely).duplicated(keep=False)].tolist():
            raise ValueError(
                tr(
                    "The census's codes {codes} differ only in zeros, case or accents. Use "
                    "CENSUS_RECODE to give them one code if they are one area, or clearly "
                    "different ones if not.",
                    codes=twins[:6],
                )
            )
        matching = match_areas(codes, known.unique())
        print(matching)
        if matching.ambiguous or matching.codes.isna().all():
            raise ValueError(
                tr(
                    "The survey's codes, such as {ours}, cannot be matched to the census's, such "
                    "as {theirs}. Check AREA and CENSUS_NAMES.",
                    ours=matching.unmatched[:3],
                    theirs=known.unique()[:3].tolist(),
                )
            )
        if matching.unmatched and not s.PARTIAL_CENSUS:
            raise ValueError(
                tr(
                    "The census has no area {codes}. Correct the codes. If it covers only part of "
                    "the survey's country, set PARTIAL_CENSUS = True.",
                    codes=matching.unmatched[:9],
                )
            )
        self.facts[phrase("Sampled areas outside the census")] = len(matching.unmatched) or None
        if s.GROUP:
            require("census", census, [s.GROUP])
        census = census.assign(**{AREA: known, GROUP: census[s.GROUP] if s.GROUP else "all"})
        groups = pd.Series(checks.labels(census, s.GROUP or GROUP)).groupby(known.to_numpy())
        split = groups.nunique() > 1
        checks.refuse(
            split.to_numpy(),
            split.index.rename(tr("area")),
            "{group!r} has several values for {where}. Each area must lie within one GROUP. "
            "Choose another, or add a column to AREA.",
            group=s.GROUP,
        )
        self._group_of = groups.first()
        self._steps.note("match")
        area = matching.codes.astype(object).fillna("outside: " + codes.astype(str))
        # A row outside the census has no weight in any comparison, so any group will do.
        group = area.map(groups.first()).fillna(groups.first().iloc[0])
        return survey.assign(**{AREA: area, GROUP: group}), census

    def design(self, survey: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Any]]:
        """The survey, and `direct`'s arguments but for the weight, which differs by step."""
        survey, design = super().design(survey)
        self._design = {key: value for key, value in design.items() if key != "weight"}
        return survey, dict(self._design)

    def add_welfare(self, survey: pd.DataFrame) -> pd.DataFrame:
        """Add "welfare per person", and "poor": 1, 0 or missing. Several columns are added up."""
        warn = self._begin_step("add_welfare")
        s = self._settings
        self._require_columns("survey", survey, "WELFARE", "PERSONS")
        welfare = pd.Series(0.0, survey.index)
        for name in listed(s.WELFARE):
            source = checks.numbers(survey, name, survey.index, missing=True)
            refuse_missing_codes(pd.Series(source, name=name), s.REAL_VALUES)
            welfare += source
        known = survey[welfare.notna()]
        persons = pd.Series(checks.positive(known, s.PERSONS, known.index), known.index)
        refuse_rows_of_people(known, s.PERSONS, listed(s.AREA, s.WEIGHT, s.WELFARE))
        welfare = welfare if s.PER_PERSON else welfare / persons
        if isinstance(s.POVERTY_LINE, str):
            self._require_columns("survey", survey, "POVERTY_LINE")
            welfare /= pd.Series(checks.positive(known, s.POVERTY_LINE, known.index), known.index)
            self._method["own_lines"] = sorted(known[s.POVERTY_LINE].astype(float).unique())
        poor = (welfare < self.line).astype(float).where(welfare.notna())
        if poor.nunique() < 2:
            raise ValueError(
                tr(
                    "Nobody, or everybody, is under the POVERTY_LINE of {line}: the median is "
                    "{median}. Check its unit and period, and PER_PERSON.",
                    line=number_text(self.line),
                    median=number_text(welfare.median()),
                )
            )
        if s.TRANSFORM and (low := int((welfare + s.SHIFT <= 0).sum())):
            raise ValueError(
                tr(
                    "The {transform} needs a welfare over {limit:g}, and the lowest is {lowest:g}. "
                    "Households concerned: {count:,}. If that is a code for no answer, list it "
                    "under 'missing' in SURVEY_OPTIONS. If there are real losses, raise them to 0 "
                    "in section 3, with .clip(lower=0). For real zeros, try SHIFT = {shift:g}, "
                    "which is added before the {transform} and taken off again after it.",
                    transform=s.TRANSFORM,
                    limit=-s.SHIFT + 0,
                    lowest=welfare.min(),
                    count=low,
                    shift=self.line / 4,
                )
            )
        if self.line < s.SHIFT:
            warn(tr("a SHIFT above the poverty line can distort the gap and the severity badly."))
        print(tr("Set aside {count:,} households with no welfare.", count=welfare.isna().sum()))
        self.facts[phrase("Households with no welfare")] = tr(
            "{count:,} of {total:,}", count=welfare.isna().sum(), total=len(survey)
        )
        self._steps.note("add_welfare")
        return survey.assign(**{WELFARE: welfare, "poor": poor})

    def harmonise(
        self, survey: pd.DataFrame, census: pd.DataFrame
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Stop unless the covariates are coded alike, and give the survey three weights.

        "model weight" is 0 for a household that lacks its welfare or a covariate. "check weight"
        is also 0 outside the census's areas. "people weight" is the weight times the persons, in
        the census's areas.
        """
        warn = self._begin_step("harmonise")
        s, survey, census = self._settings, survey.copy(), census.copy()
        require_in_both(survey, census, listed(s.PERSONS, s.COVARIATES))
        require_earlier_step(census)
        require_earlier_step(survey, WELFARE)
        for name in listed(s.PERSONS, s.COVARIATES):
            if gaps := census[name].isna().sum():
                raise ValueError(
                    tr(
                        "The census has no {name!r} for {count:,} households, so they cannot be "
                        "predicted. Leave that covariate out, or give the blanks a value with "
                        'CENSUS_RECODE = {{"{name}": {{None: value}}}}.',
                        name=name,
                        count=gaps,
                    )
                )
        if empty := (as_amounts("census", census[s.PERSONS]) <= 0).sum():
            raise ValueError(
                tr(
                    "Census rows with nobody in them: {count:,}. If they are empty dwellings, drop "
                    'them in section 3: census = census[census["{persons}"] > 0].',
                    count=empty,
                    persons=s.PERSONS,
                )
            )
        blank, inside = survey[WELFARE].isna().to_numpy(), survey[AREA].isin(census[AREA].unique())
        weight = pd.Series(checks.weights(survey, s.WEIGHT, survey.index, blank), survey.index)
        used = survey[listed(WELFARE, s.COVARIATES)].notna().all(axis=1) & (weight > 0)
        for name in s.COVARIATES:
            if name in s.FACTORS:  # a category counts only if the model will see it
                pair = as_categories(name, survey[name], census[name], used, inside)
            else:
                pair = as_amounts("survey", survey[name]), as_amounts("census", census[name])
                for text in [*range_warnings(*pair)] or missing_code_warnings("survey", pair[0]):
                    warn(text)
            survey[name], census[name] = pair

        if isinstance(s.POVERTY_LINE, str):
            for text in line_warnings(survey[used], s.POVERTY_LINE, s.COVARIATES):
                warn(text)
        survey["model weight"] = weight.where(used, 0)
        survey["check weight"] = weight.where(used & inside, 0)
        survey["people weight"] = (weight * survey[s.PERSONS]).where(inside & ~blank, 0)
        lost = int((~used & ~blank & (weight > 0)).sum())
        print(
            tr(
                "The model uses {used:,} households. {lost:,} more lack only a covariate.",
                used=used.sum(),
                lost=lost,
            )
        )
        self.facts[phrase("Households left out of the model for a missing covariate")] = str(lost)
        if lost > 0.05 * used.sum():
            warn(
                tr(
                    "{lost:,} households lack a covariate. If they are unlike the rest, the map "
                    "will be biased. Leave that covariate out, or fill it in.",
                    lost=lost,
                )
            )
        count = weight[inside & ~blank].sum()
        sizes = tr(
            "The weights say {count:,.0f} households in the census's areas, and it has {total:,}.",
            count=count,
            total=len(census),
        )
        if 0.75 < count / len(census) < 1.33:
            say(sizes)
        else:
            warn(
                tr(
                    "{sizes} That is fine if the weights were rescaled, or if the census file is "
                    "an even sample of the whole. Otherwise, is WEIGHT the household's, and does "
                    "each file have one row for each household?",
                    sizes=sizes,
                )
            )
        self._steps.note("harmonise", "match", "add_welfare")
        return survey, census

    def add_area_means(
        self, survey: pd.DataFrame, census: pd.DataFrame
    ) -> tuple[pd.DataFrame, pd.DataFrame, str]:
        """Both tables with the AREA_MEANS, and the model's formula.

        A factor gives each area's share of every category but one.
        """
        warn = self._begin_step("add_area_means")
        s = self._settings
        means: dict[Any, pd.Series] = {}
        require("census", census, s.AREA_MEANS)
        require_earlier_step(survey, "model weight")
        for name in s.AREA_MEANS:
            if gaps := census[name].isna().sum():
                warn(
                    tr(
                        "the area means of {name!r} leave out {count:,} blanks in the census.",
                        name=name,
                        count=gaps,
                    )
                )
            if name in s.FACTORS:
                shares = pd.crosstab(census[AREA], census[name], normalize="index").iloc[:, 1:]
                means |= dict(shares.add_prefix(f"area share of {name} ").items())
            else:
                values = as_amounts("census", census[name])
                for text in missing_code_warnings("census", values):
                    warn(text)
                means[f"area mean of {name}"] = values.groupby(census[AREA]).mean()
        survey, census = (
            table.assign(**{name: table[AREA].map(each) for name, each in means.items()})
            for table in (survey, census)
        )
        self._steps.note("add_area_means", "harmonise")
        names = [WELFARE, *s.COVARIATES, *means]
        outcome, *terms = (name if str(name).isidentifier() else f"`{name}`" for name in names)
        return survey, census, f"{outcome} ~ {' + '.join(terms)}"

    def add_psus(self, survey: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Any]]:
        """The survey, and the model's arguments for its PSUs: none, if they can have no effects."""
        warn = self._begin_step("add_psus")
        s = self._settings
        require_earlier_step(survey, "model weight")
        self._steps.note("add_psus", "harmonise")
        if not s.PSU:
            return survey, {}
        survey = survey.assign(**{_MODEL_PSU: join_codes(survey, listed(s.STRATUM, s.PSU))})
        used = survey[survey["model weight"] > 0]
        psus = used.groupby(AREA)[_MODEL_PSU].nunique()
        if psus.sum() == len(used):
            say(tr("No PSU has two households, so the model needs no effects for PSUs."))
            return survey, {}
        if psus.max() < 2:
            warn(
                tr(
                    "no area has two sampled PSUs, so the model cannot tell a poor area from one "
                    "poor neighbourhood. The sampled areas' intervals are probably too short."
                )
            )
            return survey, {}
        if s.PSU_SIZE is None:
            warn(tr("no PSU_SIZE was given, so an area with few PSUs gets too short an interval."))
        elif (visited := used.groupby([AREA, _MODEL_PSU]).size().max()) >= s.PSU_SIZE:
            warn(
                tr(
                    "the survey has up to {count} households in a PSU, and PSU_SIZE is no more "
                    "than that. Unless the census file is a sample, give the size of a whole PSU.",
                    count=visited,
                )
            )
        return survey, {"psu": _MODEL_PSU, "psu_size": s.PSU_SIZE}

    def keep(self, fit: EmpiricalBestFit, survey: pd.DataFrame) -> EmpiricalBestFit:
        """Note this fit as the one to publish, with the settings that it was made under.

        Its ``direct`` figures then count the households that lack a covariate too.
        """
        self._steps.require_current(fit)
        s = self._used = self._settings
        with checks.quiet():  # an area with one PSU just has no standard error
            own = direct(
                survey, "poor", area=AREA, weight="people weight", missing="ignore", **self._design
            )
        self._direct_se = np.sqrt(own.table["mse"])
        rows = survey[survey["people weight"] > 0]
        sample = rows[AREA], rows[GROUP], rows[WELFARE], rows["people weight"]
        self._fits = [with_direct(fit, *sample, s.INDICATORS, self.line)]
        return self._fits[0]

    def _require_latest_fit(self, fit: EmpiricalBestFit) -> None:
        if not any(fit is each for each in self._fits):
            raise ValueError(
                tr(
                    "This fit is from an earlier run, whose settings may have been other ones. Run "
                    "the cells again from section 7."
                )
            )

    def benchmark(self, fit: EmpiricalBestFit, whole: Figures) -> EmpiricalBestFit:
        """A copy of the fit whose headcounts add up to a rate for the whole, or for each GROUP.

        `whole` is a result of `direct`, one number, or a dictionary from a group to a number.
        """
        warn = self._begin_step("benchmark")
        self._require_latest_fit(fit)
        self._steps.require_current_figures(whole)
        targets, N = read_targets(whole, self._group_of.reindex(fit.table.index)), fit.table["N"]
        rates = (N * fit.table["estimate"]).groupby(targets.group).sum() / N.groupby(
            targets.group
        ).sum()
        factors = targets.value / rates
        record = self._report_factors(factors, targets.from_survey, warn)
        moved = benchmarked(fit, factors, targets.variance, targets.group)
        self._fits.append(replace(moved, _options=fit._options | record))
        return self._fits[-1]

    def export(
        self, fit: EmpiricalBestFit, census: pd.DataFrame, checks: Iterable[Check],
        shapes: Any = None,
    ) -> None:  # fmt: skip
        """Write a report, a CSV file and a workbook into RESULTS, and a workbook for the groups."""
        warn = self._begin_step("export")
        s, checks = self._settings, list(checks)
        self._require_latest_fit(fit)
        require_earlier_step(census)
        made = {each.kind for each in checks}
        if lacking := [tr(name) for kind, name in _CHECKS.items() if kind not in made]:
            warn(tr("Checks that were not made: {checks}.", checks=", ".join(lacking)))
        extra = pd.DataFrame(index=fit.table.index)
        for name in listed(s.NAME, s.GROUP):
            if name in census:
                extra[name] = census[name].groupby(census[AREA]).first()
            elif shapes is not None and name in shapes:
                extra[name] = shapes[name]
            else:
                warn(tr("neither the census nor the boundaries have the NAME {name!r}.", name=name))
        names = extra.get(listed(s.NAME)[0]) if s.NAME else None
        own = extra.assign(direct_se=self._direct_se)
        extra = extra.assign(
            reliability=cv_classes(fit, s.CV_LIMITS),
            sampled=fit.table["n"] > 0,
            direct_se=self._direct_se,
        )
        self.facts[phrase("Columns of the workbook")] = tr(_COLUMNS)
        wide = replace(fit, table=side_by_side(fit.tables))
        files: dict[str, tuple[AreaEstimates, pd.DataFrame | None]] = {
            "report.html": (fit if s.GROUP else replace(fit, group_tables={}), own),
            "estimates.csv": (wide, extra),
            "estimates.xlsx": (wide, extra),
        }
        if s.GROUP:
            groups = side_by_side(fit.group_tables)
            title = tr("{description}, by {group}", description=fit.description, group=s.GROUP)
            files["groups.xlsx"] = AreaEstimates(groups, title), None
        self._write(fit, files, checks, shapes, names, percent=True)
