"""For each R snippet, the R and Python expressions that must agree. See tools/run_r.py."""

PAIRS = [
    [
        ("card(borders)", "[len(each) for each in borders.values()]"),
        ("provinces$area %in% ring_2", "provinces.index.isin(ring_2)"),
    ]
]
