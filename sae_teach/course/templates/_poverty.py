"""Lesson 19's plumbing: a household survey, a census, and a unit-level model."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, ClassVar

import pandas as pd

from sae_teach import _checks as checks
from sae_teach._results import AreaEstimates, clipped_to_proportions
from sae_teach.course.templates._harmonise import as_amounts, as_categories, in_both, recoded
from sae_teach.course.templates._settings import REQUIRED, listed
from sae_teach.course.templates._template import AREA, GROUP, Template, require, say, summary
from sae_teach.evaluate import Check, benchmark, cv_classes
from sae_teach.files import match_areas
from sae_teach.files._matching import loosely
from sae_teach.models import EmpiricalBestFit

WELFARE = "welfare per person"
_COLUMNS = (
    "headcount, or estimate: the share of people under the poverty line. gap: their mean "
    "shortfall as a share of the line, counting 0 for the others. mean: welfare per person. "
    "direct: the survey's own figure. n: sampled households. N: people in the census. "
    "reliability: the class of the CV"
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
        "REPLICATES": 200, "SEED": 1, "BENCHMARK": False,
    }  # fmt: skip

    def __init__(self, settings: Mapping[str, Any]) -> None:
        super().__init__(settings)
        s = self._s
        checks.whole_number("REPLICATES", s.REPLICATES, 2)
        faults = {
            "POVERTY_LINE must be one number above 0. If your lines differ by region, divide each "
            "household's welfare by its own line first, and set 1.":
                not (checks.is_number(s.POVERTY_LINE) and s.POVERTY_LINE > 0),
            "Name one or more COVARIATES or AREA_MEANS.": not (s.COVARIATES or s.AREA_MEANS),
            "Each of the FACTORS must also be among the COVARIATES or AREA_MEANS.":
                set(s.FACTORS) - {*s.COVARIATES, *s.AREA_MEANS},
            "A partial census has no AREA_MEANS for the survey's other areas. Set them to [].":
                s.PARTIAL_CENSUS and s.AREA_MEANS,
            "The WELFARE cannot be among the COVARIATES.": set(listed(s.WELFARE)) & {*s.COVARIATES},
        }  # fmt: skip
        if found := [message for message, fault in faults.items() if fault]:
            raise ValueError(" ".join(found))

    def read(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The survey and the census, renamed and recoded as the settings say."""
        s = self._s
        survey = self._read("Survey", s.SURVEY, s.SURVEY_OPTIONS, s.AREA, s.STRATUM, s.PSU)
        own = {new: old for old, new in s.CENSUS_NAMES.items()}
        codes = [own.get(name, name) for name in listed(s.AREA)]
        try:
            census = self._read("Census", s.CENSUS, s.CENSUS_OPTIONS, codes)
        except ValueError as error:
            if any(repr(name) in str(error) for name in codes):
                advice = "If the census has another name for the AREA, say so in CENSUS_NAMES."
                raise ValueError(f"{error} {advice}") from None
            raise
        if absent := [old for old in s.CENSUS_NAMES if old not in census]:
            raise ValueError(
                f"CENSUS_NAMES renames {absent}, which the census does not have. Write the "
                f"census's name first. It has {checks.listing(map(repr, census), 60)}."
            )
        census = census.rename(columns=s.CENSUS_NAMES)
        if twice := census.columns[census.columns.duplicated()].tolist():
            raise ValueError(f"After CENSUS_NAMES, the census has two columns called {twice}.")
        return recoded("survey", survey, s.SURVEY_RECODE), recoded(
            "census", census, s.CENSUS_RECODE
        )

    def overview(self, survey: pd.DataFrame, census: pd.DataFrame) -> pd.DataFrame:
        """What each column holds, with the two files' versions of it one above the other."""
        s = self._s
        shared = listed(s.AREA, s.PERSONS, s.COVARIATES)
        in_both(survey, census, shared)
        ours = [shared, s.WELFARE, s.WEIGHT, s.STRATUM, s.PSU]
        theirs = [shared, s.AREA_MEANS, s.GROUP]
        both = pd.concat([summary("survey", survey, *ours), summary("census", census, *theirs)])
        return both.loc[listed(*ours, *theirs)].set_index("file", append=True)

    def match(
        self, survey: pd.DataFrame, census: pd.DataFrame
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Give both tables an "area code" and an "area group", spelt as in the census."""
        s = self._s
        in_both(survey, census, listed(s.AREA))
        nothing = pd.DataFrame({"": [0]})
        known = self._whole_codes("census", census, nothing, s.COVARIATES, "AREA")
        codes = self._whole_codes("survey", survey, nothing, s.COVARIATES, "AREA")
        spellings = pd.Series(known.unique())
        if twins := spellings[spellings.map(loosely).duplicated(keep=False)].tolist():
            raise ValueError(
                f"The census's codes {twins[:6]} differ only in zeros, case or accents. Use "
                "CENSUS_RECODE to give them one code if they are one area, or clearly different "
                "ones if not."
            )
        matching = match_areas(codes, known.unique())
        print(matching)
        if matching.ambiguous or matching.codes.isna().all():
            raise ValueError(
                f"The survey's codes, such as {matching.unmatched[:3]}, cannot be matched to the "
                f"census's, such as {known.unique()[:3].tolist()}. Check AREA and CENSUS_NAMES."
            )
        if matching.unmatched and not s.PARTIAL_CENSUS:
            raise ValueError(
                f"The census has no area {matching.unmatched[:9]}. Correct the codes. If it covers "
                "only part of the survey's country, set PARTIAL_CENSUS = True."
            )
        self.facts["Sampled areas outside the census"] = len(matching.unmatched) or None
        if s.GROUP:
            require("census", census, [s.GROUP])
        census = census.assign(**{AREA: known, GROUP: census[s.GROUP] if s.GROUP else "all"})
        groups = pd.Series(checks.labels(census, s.GROUP or GROUP)).groupby(known.to_numpy())
        split = groups.nunique() > 1
        advice = "Each area must lie within one GROUP. Does AREA lack a column?"
        checks.refuse(split.to_numpy(), split.index, f"{s.GROUP!r} has several values", advice)
        area = matching.codes.astype(object).fillna("outside: " + codes.astype(str))
        # A row outside the census has no weight in any comparison, so any group will do.
        group = area.map(groups.first()).fillna(groups.first().iloc[0])
        return survey.assign(**{AREA: area, GROUP: group}), census

    def design(self, survey: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Any]]:
        """The survey, and `direct`'s arguments but for the weight, which differs by step."""
        survey, design = super().design(survey)
        return survey, {key: value for key, value in design.items() if key != "weight"}

    def add_welfare(self, survey: pd.DataFrame) -> pd.DataFrame:
        """Add "welfare per person", and "poor": 1, 0 or missing. Several columns are added up."""
        s = self._s
        require("survey", survey, listed(s.WELFARE, s.PERSONS))
        total = sum(
            checks.numbers(survey, name, survey.index, missing=True) for name in listed(s.WELFARE)
        )
        welfare = pd.Series(total, survey.index)
        known = survey[welfare.notna()]
        persons = pd.Series(checks.positive(known, s.PERSONS, known.index), known.index)
        welfare = welfare if s.PER_PERSON else welfare / persons
        poor = (welfare < s.POVERTY_LINE).astype(float).where(welfare.notna())
        if poor.nunique() < 2:
            raise ValueError(
                f"Nobody, or everybody, is under the POVERTY_LINE of {s.POVERTY_LINE:g}: the "
                f"median is {welfare.median():g}. Check its unit and period, and PER_PERSON."
            )
        if s.TRANSFORM and (low := int((welfare + s.SHIFT <= 0).sum())):
            raise ValueError(
                f"{low:,} households have a welfare of {-s.SHIFT + 0:g} or less, down to "
                f"{welfare.min():g}, and the {s.TRANSFORM} needs more. If that is a code for no "
                "answer, list it under 'missing' in SURVEY_OPTIONS. If it is real, try SHIFT = "
                f"{s.POVERTY_LINE / 4 - welfare.min():.3g}, which is added before the "
                f"{s.TRANSFORM} and taken off again after it."
            )
        print(f"Set aside {welfare.isna().sum():,} households with no welfare.")
        self.facts["Poverty line"] = f"{s.POVERTY_LINE:g} per person"
        self.facts["Households with no welfare"] = f"{welfare.isna().sum():,} of {len(survey):,}"
        return survey.assign(**{WELFARE: welfare, "poor": poor})

    def harmonise(
        self, survey: pd.DataFrame, census: pd.DataFrame
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Stop unless the covariates are coded alike, and give the survey three weights.

        "model weight" is 0 for a household that lacks its welfare or a covariate. "check weight"
        is also 0 outside the census's areas. "people weight" is the weight times the persons, in
        the census's areas.
        """
        s, survey, census = self._s, survey.copy(), census.copy()
        in_both(survey, census, listed(s.PERSONS, s.COVARIATES))
        for name in listed(s.PERSONS, s.COVARIATES):
            if gaps := census[name].isna().sum():
                raise ValueError(
                    f"The census has no {name!r} for {gaps:,} households, so they cannot be "
                    "predicted. Leave that covariate out, or give the blanks a value with "
                    f'CENSUS_RECODE = {{"{name}": {{None: value}}}}.'
                )
        blank = survey[WELFARE].isna().to_numpy()
        weight = pd.Series(checks.weights(survey, s.WEIGHT, survey.index, blank), survey.index)
        used = survey[listed(WELFARE, s.COVARIATES)].notna().all(axis=1) & (weight > 0)
        for name in s.COVARIATES:
            if name in s.FACTORS:  # a category counts only if the model will see it
                survey[name], census[name] = as_categories(name, survey[name][used], census[name])
            else:
                survey[name], census[name] = as_amounts(name, survey[name], census[name])

        inside = survey[AREA].isin(census[AREA].unique())
        survey["model weight"] = weight.where(used, 0)
        survey["check weight"] = weight.where(used & inside, 0)
        survey["people weight"] = (weight * survey[s.PERSONS]).where(inside & ~blank, 0)
        lost = int((~used & ~blank & (weight > 0)).sum())
        print(f"The model uses {used.sum():,} households. {lost:,} more lack only a covariate.")
        self.facts["Households left out of the model for a missing covariate"] = str(lost)
        stands_for = weight[inside & ~blank].sum()
        say(f"They stand for {stands_for:,.0f} households, and the census has {len(census):,}.")
        if not 0.75 < stands_for / len(census) < 1.33:
            say(
                "Warning: those differ a lot. That is fine if the weights were rescaled or the "
                "census is an even sample. Otherwise, is WEIGHT the household's, and does each "
                "file have one row for each household?"
            )
        return survey, census

    def add_area_means(
        self, survey: pd.DataFrame, census: pd.DataFrame
    ) -> tuple[pd.DataFrame, pd.DataFrame, str]:
        """Both tables with the AREA_MEANS, and the model's formula.

        A factor gives each area's share of every category but one.
        """
        s = self._s
        means: dict[Any, pd.Series] = {}
        require("census", census, s.AREA_MEANS)
        for name in s.AREA_MEANS:
            if name in s.FACTORS:
                shares = pd.crosstab(census[AREA], census[name], normalize="index").iloc[:, 1:]
                means |= dict(shares.add_prefix(f"area share of {name} ").items())
            else:
                values, _ = as_amounts(name, census[name], census[name])
                means[f"area mean of {name}"] = values.groupby(census[AREA]).mean()
        survey, census = (
            table.assign(**{name: table[AREA].map(each) for name, each in means.items()})
            for table in (survey, census)
        )
        names = [WELFARE, *s.COVARIATES, *means]
        outcome, *terms = (name if str(name).isidentifier() else f"`{name}`" for name in names)
        return survey, census, f"{outcome} ~ {' + '.join(terms)}"

    def benchmark(self, fit: EmpiricalBestFit, rate: float) -> EmpiricalBestFit:
        """A copy of the fit, with every headcount multiplied by one factor to give this rate."""
        factor = rate / fit.overall["estimate"]["headcount"]
        if (highest := factor * fit.table["estimate"].max()) > 1:
            raise ValueError(
                f"The factor {factor:.3f} would take a rate to {highest:.0%}. Mend the model, or "
                "set BENCHMARK = False."
            )

        def scaled(table: pd.DataFrame) -> pd.DataFrame:
            moved = benchmark(table, rate * table["N"].sum(), size=table["N"]).table
            return clipped_to_proportions(
                table.assign(**moved[["estimate", "mse", "lower", "upper"]])
            )

        print(f"Every headcount was multiplied by {factor:.3f}.")
        if abs(factor - 1) > 0.1:
            say("Warning: that is a large change. Look for a fault in the model first.")
        table, overall = scaled(fit.tables["headcount"]), fit.overall.copy()
        overall.loc[["headcount"]] = scaled(overall.loc[["headcount"]])
        groups = {k: scaled(t) if k == "headcount" else t for k, t in fit.group_tables.items()}
        note = (
            f"headcounts benchmarked to {rate:.4f}, by a factor of {factor:.4f}, after the checks"
        )
        return replace(
            fit, table=table, tables=fit.tables | {"headcount": table}, group_tables=groups,
            overall=overall, _choices=f"{fit._choices}\n{note}",
        )  # fmt: skip

    def export(
        self, fit: EmpiricalBestFit, census: pd.DataFrame, checks: Iterable[Check],
        shapes: Any = None,
    ) -> None:  # fmt: skip
        """Write a report, a CSV file and a workbook into RESULTS, and a workbook for the groups."""
        s = self._s
        extra = pd.DataFrame(index=fit.table.index)
        for name in listed(s.NAME, s.GROUP):
            if name in census:
                extra[name] = census[name].groupby(census[AREA]).first()
            elif shapes is not None and name in shapes:
                extra[name] = shapes[name]
            else:
                say(f"Warning: neither the census nor the boundaries have the NAME {name!r}.")
        extra = extra.assign(reliability=cv_classes(fit, s.CV_LIMITS), sampled=fit.table["n"] > 0)
        self.facts["Errors"] = f"from a bootstrap of {s.REPLICATES} replicates"
        self.facts["Columns"] = _COLUMNS
        wide = replace(fit, table=_side_by_side(fit.tables))
        files: dict[str, tuple[AreaEstimates, pd.DataFrame | None]] = {
            "report.html": (fit if s.GROUP else replace(fit, group_tables={}), extra),
            "estimates.csv": (wide, extra),
            "estimates.xlsx": (wide, extra),
        }
        if s.GROUP:
            groups = _side_by_side(fit.group_tables)
            files["groups.xlsx"] = AreaEstimates(groups, f"{fit.description}, by {s.GROUP}"), None
        self._write(files, checks, shapes)


def _side_by_side(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The headcount's table, and then each other indicator with its error and interval."""
    others = [
        table[["estimate", "mse", "lower", "upper"]]
        .add_prefix(f"{name}_")
        .rename(columns={f"{name}_estimate": name})
        for name, table in tables.items()
        if name != "headcount"
    ]
    return pd.concat([tables["headcount"], *others], axis=1)
