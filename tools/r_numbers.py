"""What each lesson's R snippets must agree with. run_r.py makes the comparisons."""

from typing import NamedTuple


class Same(NamedTuple):
    """An R expression after the snippet, and a Python one after the lesson."""

    r: str
    python: str
    tolerance: float = 1e-6


_FRESNO = "direct.table.loc['Fresno', ['estimate', 'mse']]"
_CLUSTERED = "sae.design_effect(clustered, 'score', psu='district', fpc='fpc')['deff']"
_BOTH = ".table[['estimate', 'mse']].T"
_CORN = (
    "sae.nested_error(corn, 'corn ~ corn_pixels + soy_pixels', area='county', population=counties)"
)
_SPATIAL = "sae.spatial_fay_herriot(survey(2000), 'estimate ~ 1', variance='psi', borders=W)"

# For each lesson, one list for each of its snippets.
SAME = {
    "01": [[
        Same("coef(total)", "sae.horvitz_thompson(simple, 'tested').estimate"),
        Same("c(counties['Fresno', 'score'], counties['Fresno', 'se']^2)", _FRESNO),
    ]],
    "02": [[
        Same("c(coef(one_stage), vcov(one_stage))", "result[['estimate', 'mse']]"),
        Same("deff(one_stage)", _CLUSTERED),
        Same("vcov(two_stages)", "between + within"),
    ]],
    "03": [[Same("c(total, cv)", "nation[['estimate', 'cv']]")]],
    "04": [[Same("synthetic$PsSynthetic", "synthetic.table['estimate']")]],
    "05": [[
        Same("card(borders)", "[len(each) for each in borders.values()]"),
        Same("provinces$area %in% ring_2", "provinces.index.isin(ring_2)"),
    ]],
    "06": [[Same("shrunk", "shrunk")]],
    "07": [[
        Same("s2", "fit.sigma2_u"),
        Same("rows$estimate[rows$year == 2004]", "fit.table.dropna(subset='direct')['estimate']"),
    ]],
    "08": [[Same("c(fit$est$eblup, fit$mse)", "fits['reml']" + _BOTH)]],
    "09": [[
        Same("c(fit$refvar, fit$estcoef$beta)", "[fit.sigma2_u, *fit.coefficients]"),
        Same("normality$p.value", "report.table.loc['Normal residuals', 'p_value']", 1e-4),
        Same("vif", "report.vif"),
    ]],
    "10": [[Same("c(estimate, mse)", "fit" + _BOTH)]],
    "11": [[Same("aic", "log_fit.aic")]],
    "12": [[Same("sort(fit$eblup$eblup)", f"sorted({_CORN}.table['estimate'])", 1e-5)]],
    "13": [
        [Same("c(spatial$est$eblup, spatial$mse)", _SPATIAL + _BOTH, 1e-4)],
        [Same("noisy$ind$FH", "careful.table['estimate']", 1e-5)],
    ],
    "14": [[
        Same("factor", "factor"),
        Same("classes", "classes['model'].value_counts(sort=False)[:3]"),
        Same("yolo", "ranks.loc['Yolo', ['lower', 'upper']]", 0.2),
    ]],
    "16": [[Same("estimate", "bayes.table['estimate']")]],
    "17": [[
        Same("tennessee", "beta.loc['Tennessee', ['lower', 'upper']]"),
        Same("estimate", "by_hand"),
    ]],
    "18": [[
        Same("fit$model$coefficients$fixed", "first.coefficients", 1e-4),
        Same("fit$ind$Head_Count", "weighted.table['estimate']", 0.1),
    ]],
}  # fmt: skip
