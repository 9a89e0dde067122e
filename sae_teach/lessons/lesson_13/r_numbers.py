"""For each R snippet, the R and Python expressions that must agree. See tools/run_r.py."""

PAIRS = [
    [
        (
            "c(spatial$est$eblup, spatial$mse)",
            "sae.spatial_fay_herriot(survey(2000), 'estimate ~ 1', variance='psi', borders=W)"
            ".table[['estimate', 'mse']].T",
            1e-4,
        )
    ],
    [("noisy$ind$FH", "careful.table['estimate']", 1e-5)],
]
