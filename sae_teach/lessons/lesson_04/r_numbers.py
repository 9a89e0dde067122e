"""For each R snippet, the R and Python expressions that must agree. See tools/run_r.py."""

PAIRS = [[("synthetic$PsSynthetic", "synthetic.table['estimate']")]]
