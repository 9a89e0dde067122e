"""For each R snippet, the R and Python expressions that must agree. See tools/run_r.py."""

PAIRS = [
    [
        ("s2", "fit.sigma2_u"),
        ("rows$estimate[rows$year == 2004]", "fit.table.dropna(subset='direct')['estimate']"),
    ]
]
