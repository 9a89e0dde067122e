"""Checks for the exercises of lesson 03."""

import numpy as np
import pandas as pd

from sae_teach.lessons.judges import Choice, Finding, Function, Number


def _farms(rng: np.random.Generator, case: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    pigs = pd.Series(rng.integers(1, 20, 14), [f"F{i}" for i in range(14)])
    pigs.iloc[9:] *= 100
    found = pd.DataFrame({"pigs": pigs, "weight": rng.uniform(40, 90, 14)}).iloc[case:11]
    return found, pigs.iloc[9:].to_frame("pigs")


def _parts(found: pd.DataFrame, listed: pd.DataFrame) -> np.ndarray:
    expanded, both = found["pigs"] * found["weight"], found.index.isin(listed.index)
    return np.array([expanded[~both].sum(), expanded[both].sum(), listed["pigs"].sum()])


def _zones(rng: np.random.Generator, case: int) -> tuple[pd.DataFrame]:
    zone = np.repeat(range(3 + case), 5)
    pigs = rng.integers(1, 30, len(zone)) * (np.arange(len(zone)) % 4 > 0)
    return (pd.DataFrame({"zone": zone, "zone_size": 20 + 30 * zone, "pigs": pigs}),)


def _variance(sample: pd.DataFrame, corrected: bool = True, power: int = 2) -> float:
    zones = sample.groupby("zone")
    m, M = zones.size(), zones["zone_size"].first()
    return (M**power * (1 - corrected * m / M) * zones["pigs"].var() / m).sum()


def _failed_match(rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    codes = pd.Index(50_000 + rng.permutation(40_000)[:460], name="farm")
    pigs = np.rint(np.append(100 + rng.lognormal(6, 0.7, 60), rng.lognormal(1, 1, 400)))
    farms = pd.DataFrame({"segment": rng.permutation(9000)[:460], "pigs": pigs.astype(int)}, codes)
    listed = farms[:60].rename({codes[55]: 48123})
    found = farms[52:].rename({codes[55]: 48213}).rename({codes[-1]: 31907})
    found.loc[31907, "pigs"] = 2400  # really new, and not on the list
    return found.assign(weight=66).sort_values("segment"), listed.sort_index()


EXERCISES = {
    "03.1": Number(
        300 / 5 * 5 / 3 * 36 / 27 * 4,
        {
            "α₁ divides by the segments that responded, not by those that refused.": 800,
            "The two refusals are not accounted for.": 320,
            "One quarter was surveyed, and it represents four.": 400 / 3,
            "α₂ divides by the land that answered, not by the land that refused.": 1600,
            "The partial refusal is not accounted for.": 400,
        },
    ),
    "03.2": Function(
        lambda found, listed: _parts(found, listed) @ [1, 0, 1],
        _farms,
        {
            "Farms on both frames are counted twice. Remove them from the area sample.": (
                lambda found, listed: _parts(found, listed).sum()
            ),
            "That is the area frame alone. Replace its listed farms by the list.": (
                lambda found, listed: _parts(found, listed) @ [1, 1, 0]
            ),
            "Add the list's total.": lambda found, listed: _parts(found, listed)[0],
            "The farms found in the segments need their weights.": (
                lambda found, listed: _parts(found.assign(weight=1), listed) @ [1, 0, 1]
            ),
        },
    ),
    "03.3": Function(
        _variance,
        _zones,
        {
            "The finite population correction is missing.": lambda s: _variance(s, corrected=False),
            "Segments with no pigs belong in the variance.": lambda s: _variance(
                s.query("pigs > 0")
            ),
            "Square the zone's size.": lambda sample: _variance(sample, power=1),
            "That is the standard error. Return the variance.": lambda s: _variance(s) ** 0.5,
        },
    ),
    "03.4": Number(
        40 * np.sqrt(2 * (1 - 0.8 * 0.9)),
        {
            "That is the variance. Take its root.": 896,
            "That is for independent samples. Subtract twice the covariance.": 40 * np.sqrt(2),
            "Only four fifths of the sample is shared.": 40 * np.sqrt(0.2),
            "Subtract the covariance twice.": 40 * np.sqrt(2 - 0.72),
        },
    ),
    "03.5": Number(
        5000 * np.sqrt(65),
        {
            "That is the variance. Take its root.": 5000**2 * 65,
            "That is its contribution when it is sampled. How often is it sampled?": 5000 * 66,
            "That is the error when it is missed. Count the times when it is sampled too.": 5000,
        },
    ),
    "03.6": Choice(
        "d",
        {
            "a": "Can a farm that is not on the list still be found?",
            "b": "A farm is counted twice only if it is on the list and not recognised.",
            "c": "Look at the old list's RMSE in section 7.",
        },
    ),
    "03.7": Finding(
        "48213",
        {
            "48123": "That is its code on the list. Give the one that the interviewer wrote down.",
            "31907": "That farm is large, but no listed farm lies in its segment. It is new.",
        },
        "That is not the farm. Give one code from found, and compare the two tables' segments.",
    ),
}
DATA = {"03.7": _failed_match}
