"""For each R snippet, the R and Python expressions that must agree. See tools/run_r.py."""

PAIRS = [[("aic", "log_fit.aic")]]
