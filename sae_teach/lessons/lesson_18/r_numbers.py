"""For each R snippet, the R and Python expressions that must agree. See tools/run_r.py."""

PAIRS = [
    [
        ("fit$model$coefficients$fixed", "first.coefficients", 1e-4),
        ("fit$ind$Head_Count", "weighted.table['estimate']", 0.1),
    ]
]
