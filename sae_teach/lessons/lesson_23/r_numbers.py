"""For each R snippet, the R and Python expressions that must agree. See tools/run_r.py."""

PAIRS = [
    [
        ("c(fit$tau2, fit$rho)", "[fit.sigma2_period, fit.rho]", 1e-3),
        ("estimate", "fit.table['estimate']", 1e-3),
    ]
]
