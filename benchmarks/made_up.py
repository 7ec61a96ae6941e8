"""Invented files at the sizes that users bring. Each function writes its files and returns the command's arguments."""

from pathlib import Path

import numpy as np
import pandas as pd

from lifegap.example.areas import AGES, sample_areas
from lifegap.example.follow_up import sample_panel
from lifegap.methods.arrays import expit


def small_areas(folder: Path, groups: int) -> list[str]:
    for name, table in zip(("deaths", "health"), sample_areas(groups // 2, seed=1), strict=True):
        table.to_csv(folder / f"{name}.csv", index=False)
    return ["estimate", "--mortality", "deaths.csv", "--health", "health.csv", "--by", "area,sex"]


def large_survey(folder: Path, people: int, clustered: bool, regions: int = 50) -> list[str]:
    """Weighted adults in 100 groups of region and sex. Any clusters hold ten, and lie in strata within regions."""
    rng, ages = np.random.default_rng(1), AGES[AGES >= 20]
    cluster, age = np.arange(people) // 10, rng.integers(20, 95, people)
    survey = pd.DataFrame(
        {
            "region": [f"R{i:02}" for i in cluster % regions],
            "sex": rng.choice(["female", "male"], people),
            "age": age,
            "weight": rng.lognormal(5, 0.6, people).round(2),
            "stratum": cluster % (regions * 10),
            "cluster": cluster,
            "gali": (rng.random(people) < expit((age - 75) / 18)).astype(int),
        }
    )
    survey.drop(columns=[] if clustered else ["stratum", "cluster"]).to_csv(
        folder / "survey.csv", index=False
    )
    deaths = survey[["region", "sex"]].drop_duplicates().merge(pd.DataFrame({"age": ages}), how="cross")
    deaths["population"] = np.rint(2e5 * expit((82 - deaths["age"]) / 6))
    deaths["deaths"] = rng.poisson(deaths["population"] * (2e-4 + 0.1 * np.exp(0.1 * (deaths["age"] - 83.5))))
    deaths.to_csv(folder / "deaths.csv", index=False)
    return ["estimate", "--mortality", "deaths.csv", "--survey", "survey.csv", "--by", "region,sex"]


def panel(folder: Path, people: int) -> list[str]:
    """Four interviews of each, at uneven intervals, in two groups."""
    sample_panel(np.random.default_rng(1), people).to_csv(folder / "panel.csv", index=False)
    return ["multistate", "--panel", "panel.csv", "--age", "50"]
