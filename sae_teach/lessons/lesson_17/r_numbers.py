"""For each R snippet, the R and Python expressions that must agree. See tools/run_r.py."""

PAIRS = [[("tennessee", "beta.loc['Tennessee', ['lower', 'upper']]"), ("estimate", "by_hand")]]
