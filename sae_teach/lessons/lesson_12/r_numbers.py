"""For each R snippet, the R and Python expressions that must agree. See tools/run_r.py."""

PAIRS = [
    [
        (
            "sort(fit$eblup$eblup)",
            "sorted(sae.nested_error(corn, 'corn ~ corn_pixels + soy_pixels', "
            "area='county', population=counties).table['estimate'])",
            1e-5,
        )
    ]
]
