"""1,000 replicates of the QALE study's Table 2, against the same calculation in R with the survey package.

Both sides start from tables in memory and end with every interval; start-up and reading files are left out.
The data are Spain's if the raw files are at hand, and otherwise simulated at the same size.
"""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

from lifegap.config import load_config
from lifegap.engine.estimate import estimate
from lifegap.engine.results import Results
from lifegap.engine.tables import Tables
from lifegap.example import samples
from lifegap.methods import eq5d
from lifegap.sources import ense, ine, value_sets
from lifegap.sources.registry import mirror_folders
from lifegap.sources.value_sets import coefficients
from lifegap.studies.qale.estimates import NAMES, recipe_of
from lifegap.tables.survey_cells import survey_cells

REPLICATES, REPEATS = 1000, 5
# The 2.5th percentile of 1,000 replicates has a standard error of 2.2% of the interval's width, so two
# independent runs differ by 3% (one SD). Skewed results vary more, and the worst of 140 bounds is tested.
LARGEST_BOUND_DIFFERENCE = 0.15


def run() -> dict[str, Any]:
    data, (deaths, survey, terms), settings = _inputs()
    seconds = []
    for _ in range(REPEATS):
        started = time.process_time()
        with patch.dict(os.environ, LIFEGAP_CORES="1"):  # other processes' time would go uncounted
            tables = Tables(deaths, survey=survey, value_set=terms)
            ours = estimate(tables, recipe_of(settings, seed=1, replicates=REPLICATES))
        seconds.append(time.process_time() - started)
    theirs, steps = _in_r(deaths, survey, coefficients(terms, settings["value_set"]))
    lifegap_seconds, r_seconds = float(np.median(seconds)), sum(steps.values())
    return {
        "data": data,
        "respondents": len(survey),
        "replicates": REPLICATES,
        "lifegap_cpu_seconds": lifegap_seconds,
        "r_cpu_seconds": r_seconds,
        "r_cpu_seconds_by_step": steps,
        "speedup": r_seconds / lifegap_seconds,
        "speedup_without_weights": (r_seconds - steps["replicate_weights"]) / lifegap_seconds,
        **_agreement(ours, theirs),
    }


def _inputs() -> tuple[str, tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame], dict[str, Any]]:
    config = load_config()
    as_in_paper = {"ax": "midpoint", "old_ages": {"from": 95, "table": "total"}}
    settings = config["qale"] | as_in_paper | {"compare_value_sets": [], "discount_rates": []}
    adults, households = ense.FILES[2012]
    for raw in [Path("resources/raw"), *mirror_folders(config["mirrors"])]:
        if all((raw / name).exists() for name in (ine.FILE, adults, households, value_sets.FILE)):
            survey = ense.read_survey(raw / adults, raw / households, 2012, "ESP")
            deaths = ine.read_mortality(raw / ine.FILE, "ESP").query("year == 2016")
            return "Spain", (deaths, survey, value_sets.read_value_sets(raw / value_sets.FILE)), settings
    deaths, survey, terms = samples.qale_tables(np.random.default_rng(1), 2100)
    return "simulated", (deaths, survey.assign(source="invented"), terms), settings | samples.QALE_SETTINGS


def _in_r(
    deaths: pd.DataFrame, survey: pd.DataFrame, value_set: dict[str, float]
) -> tuple[pd.DataFrame, dict[str, float]]:
    answers = {"eq5d": eq5d.score(survey["eq5d_state"], value_set), "vas": eq5d.rescale_vas(survey["vas"])}
    design = survey_cells(survey, answers, [0], ()).totals.design
    # R gets the design after strata with one cluster are merged, and utilities that are already scored.
    stratum = np.repeat(np.arange(design.stratum_size.size), design.stratum_size)[design.cluster]
    persons = survey[["sex", "education", "age", "weight"]].assign(
        stratum=stratum, cluster=design.cluster, **answers
    )
    if "total" not in set(deaths["education"]):
        total = deaths.groupby(["sex", "age"], as_index=False)[["deaths", "population"]].sum()
        deaths = pd.concat([deaths, total.assign(education="total")])
    with tempfile.TemporaryDirectory() as folder:
        persons.to_csv(f"{folder}/persons.csv", index=False)
        deaths.to_csv(f"{folder}/deaths.csv", index=False)
        subprocess.run(
            ["Rscript", Path(__file__).resolve().with_suffix(".R"), folder, str(REPLICATES)], check=True
        )
        times = pd.read_csv(f"{folder}/times.csv")
        return pd.read_csv(f"{folder}/results.csv"), dict(zip(times["step"], times["seconds"], strict=True))


def _agreement(ours: Results, theirs: pd.DataFrame) -> dict[str, float]:
    frame = ours.frame(ours.numbers).replace({"measure": NAMES})
    mine = theirs[["measure", "sex", "education"]].merge(frame)[["value", "lower", "upper"]].to_numpy()
    difference = np.abs(mine - theirs[["value", "lower", "upper"]].to_numpy())
    values, bounds = difference[:, 0].max(), (difference[:, 1:] / (mine[:, 2:] - mine[:, 1:2])).max()
    if not (values < 1e-8 and bounds < LARGEST_BOUND_DIFFERENCE):
        raise RuntimeError(
            f"R disagrees: values by {values:.2g}, bounds by {bounds:.0%} of the interval's width."
        )
    widths = (mine[:, 2] - mine[:, 1]) / (theirs["upper"] - theirs["lower"])
    return {
        "largest_value_difference": float(values),
        "largest_bound_difference_over_width": float(bounds),
        "mean_width_ratio": float(widths.mean()),
    }


if __name__ == "__main__":
    print(json.dumps(run(), indent=2))
