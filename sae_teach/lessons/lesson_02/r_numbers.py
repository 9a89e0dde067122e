"""For each R snippet, the R and Python expressions that must agree. See tools/run_r.py."""

PAIRS = [
    [
        ("c(coef(one_stage), vcov(one_stage))", "result[['estimate', 'mse']]"),
        (
            "deff(one_stage)",
            "sae.design_effect(clustered, 'score', psu='district', fpc='fpc')['deff']",
        ),
        ("vcov(two_stages)", "between + within"),
    ]
]
