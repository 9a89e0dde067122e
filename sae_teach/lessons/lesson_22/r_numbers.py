"""For each R snippet, the R and Python expressions that must agree. See tools/run_r.py."""

PAIRS = [
    [
        ("weights(raked)", "calibrated['weight']"),
        ("c(coef(state), SE(state))", "right.table[['estimate', 'mse']] ** [1, 0.5]"),
        ("SE(from_file)", "replicated.table['mse'] ** 0.5"),
    ]
]
