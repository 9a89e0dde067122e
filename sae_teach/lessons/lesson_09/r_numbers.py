"""For each R snippet, the R and Python expressions that must agree. See tools/run_r.py."""

PAIRS = [
    [
        ("c(fit$refvar, fit$estcoef$beta)", "[fit.sigma2_u, *fit.coefficients]"),
        ("normality$p.value", "report.table.loc['Normal residuals', 'p_value']", 1e-4),
        ("vif", "report.vif"),
    ]
]
