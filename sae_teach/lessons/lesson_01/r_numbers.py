"""For each R snippet, the R and Python expressions that must agree. See tools/run_r.py."""

PAIRS = [
    [
        ("coef(total)", "sae.horvitz_thompson(simple, 'tested').estimate"),
        (
            "c(counties['Fresno', 'score'], counties['Fresno', 'se']^2)",
            "direct.table.loc['Fresno', ['estimate', 'mse']]",
        ),
    ]
]
