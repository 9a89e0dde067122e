"""For each R snippet, the R and Python expressions that must agree. See tools/run_r.py."""

PAIRS = [
    [
        ("as.data.frame(VarCorr(fit))$vcov", "[two.sigma2_psu, two.sigma2_u, two.sigma2_e]", 1e-3),
        ("effect", "two.table['effect']", 1e-3),
    ]
]
