"""For each R snippet, the R and Python expressions that must agree. See tools/run_r.py."""

PAIRS = [
    [
        ("factor", "factor"),
        ("classes", "classes['model'].value_counts(sort=False)[:3]"),
        ("yolo", "ranks.loc['Yolo', ['lower', 'upper']]", 0.2),
    ]
]
