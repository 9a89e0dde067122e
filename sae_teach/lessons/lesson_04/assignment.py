"""Lesson 04's assignment: a sample to draw afresh, and two questions about it."""

from sae_teach.lessons.problems import ABOUT_COUNTIES, Problem, county_estimates

PROBLEM = Problem(
    ABOUT_COUNTIES,
    county_estimates,
    {
        "Take the mean of `y`, weighted by `N`, as everybody's synthetic estimate. What is the "
        "estimated common weight on the direct estimates?":
            'synthetic = np.average(data["y"], weights=data["N"])\n'
            '1 - data["psi"].sum() / ((data["y"] - synthetic) ** 2).sum()',
        "With that synthetic estimate and a weight of 0.6, what is Yolo's composite estimate?":
            'own = data.set_index("county")["y"]["Yolo"]\n'
            '0.6 * own + 0.4 * np.average(data["y"], weights=data["N"])',
    },
)  # fmt: skip
