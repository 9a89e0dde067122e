"""For each R snippet, the R and Python expressions that must agree. See tools/run_r.py."""

# glmer fixes sigma_u at its most likely value, so the two are near and not equal.
PAIRS = [[("estimate", "fit.table['estimate']", 0.08), ("fixef(fit)", "fit.coefficients", 0.03)]]
