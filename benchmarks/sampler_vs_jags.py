"""lifegap's sampler against JAGS, on the authors' inputs for women of low education. Needs R with rjags.

    python benchmarks/sampler_vs_jags.py [FOLDER_OF_THE_AUTHORS_FILES]

Both run four chains until every parameter meets the same thresholds under the same estimator. Both clocks
include warm-up and leave out start-up. Ours also includes drawing log m and the diagnostics; JAGS's does not.
"""

import argparse
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from arviz_stats.base import array_stats

from lifegap.errors import InputError
from lifegap.locations import WORKFLOW
from lifegap.reconstruction.inputs.authors import authors_inputs
from lifegap.reconstruction.model import DIMENSIONS, Array, ModelInputs
from lifegap.reconstruction.sampler import Settings, fit
from lifegap.reconstruction.sampler.diagnostics import describe_misses, diagnose, label_cells, misses
from lifegap.sources import tamburini
from lifegap.sources.registry import mirror_folders

HERE = Path(__file__).resolve().parent
SETTINGS = Settings(progress=False)
SEEDS = range(1, 6)
# Thinning is far below the autocorrelation time of JAGS's worst parameter, so it costs that one no ESS.
JAGS = {"chains": SETTINGS.chains, "warmup": 2_000, "block": 10_000, "thin": 20}
MOST_BLOCKS = 50
PARAMETERS = [name for name in DIMENSIONS if name != "log_mx"]
FALSE_ALARM = 0.01

Draws = dict[str, Array]


def run(folder: Path | None = None) -> dict[str, Any]:
    if not shutil.which("Rscript"):
        raise InputError("This benchmark needs R with rjags (on Debian: jags and r-cran-rjags).")
    inputs = authors_inputs(folder or find_folder(), "low")
    our_draws, ours = run_ours(inputs)
    jags_draws, jags = run_jags(inputs)
    ratio = ours["ess_per_cpu_second"] / jags["ess_per_cpu_second"]
    agreement = compare(our_draws, jags_draws, inputs)
    return {"lifegap": ours, "jags": jags, "ratio": ratio, "agreement": agreement}


def find_folder() -> Path:
    roots = mirror_folders([str(WORKFLOW / "resources" / "raw"), str(WORKFLOW.parent / "shared" / "mirror")])
    for root in roots:
        if (root / "tamburini" / tamburini.LOG_MX).is_file():
            return root / "tamburini"
    raise InputError("The authors' inputs were not found. Run the workflow first, or set LIFEGAP_MIRROR.")


def efficiency(table: pd.DataFrame, seconds: float, iterations: int) -> dict[str, Any]:
    worst = table.loc[table["ess_bulk"].idxmin()]
    return {
        "cpu_seconds": seconds,
        "iterations_per_chain": iterations,
        "largest_rhat": float(table["rhat"].max()),
        "worst_parameter": f"{worst['parameter']}[{worst['cell']}]",
        "worst_ess": float(worst["ess_bulk"]),
        "ess_per_cpu_second": float(worst["ess_bulk"] / seconds),
    }


def run_ours(inputs: ModelInputs) -> tuple[Draws, dict[str, Any]]:
    """The chains of several seeds together, and the figures of the seed with the median efficiency."""
    fits, figures = [], []
    for seed in SEEDS:
        before = time.process_time()
        fits.append(fit(inputs, SETTINGS, seed, ("benchmark",)))
        figures.append(efficiency(fits[-1].diagnostics, time.process_time() - before, fits[-1].iterations))
    figures.sort(key=lambda figure: figure["ess_per_cpu_second"])
    draws = {name: np.concatenate([one.draws[name] for one in fits]) for name in PARAMETERS}
    return draws, figures[len(figures) // 2] | {
        "by_seed": [figure["ess_per_cpu_second"] for figure in figures]
    }


def run_jags(inputs: ModelInputs) -> tuple[Draws, dict[str, Any]]:
    blocks = []
    with tempfile.TemporaryDirectory() as scratch, closing(jags_blocks(inputs, Path(scratch))) as chains:
        for block, seconds in chains:
            blocks.append(block)
            draws = {name: np.concatenate([one[name] for one in blocks], axis=1) for name in PARAMETERS}
            table, iterations = diagnose(draws, inputs), len(blocks) * JAGS["block"]
            missed = misses(table, SETTINGS.max_rhat, SETTINGS.min_ess)
            print(f"JAGS: {iterations} iterations, {len(missed)} parameters to converge", file=sys.stderr)
            if missed.empty:
                return draws, efficiency(table, seconds, iterations)
    raise RuntimeError(f"JAGS did not converge: {describe_misses(missed)}")


def jags_blocks(inputs: ModelInputs, scratch: Path) -> Generator[tuple[Draws, float], None, None]:
    """Successive blocks of the same chains, each with the CPU seconds used so far."""
    write_jags_data(inputs, scratch)
    command = ["Rscript", str(HERE / "sampler_jags.R"), str(HERE / "sampler_model.jags"), str(scratch)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as r:
        assert r.stdin and r.stdout
        for _ in range(MOST_BLOCKS):
            print(*PARAMETERS, file=r.stdin, flush=True)
            if not (seconds := r.stdout.readline()):
                raise RuntimeError("R stopped; its message is above.")
            yield {name: read_jags_draws(name, inputs, scratch) for name in PARAMETERS}, float(seconds)


def write_jags_data(inputs: ModelInputs, scratch: Path) -> None:
    t, c, a = np.nonzero(~np.isnan(inputs.log_mx))
    weight = 1 / (inputs.log_mx_sd[t, c] ** 2 + inputs.components_sd[a] ** 2)
    surveyed = ~np.isnan(inputs.dhs_sd)
    tables = {
        "cells": {
            "period": t + 1,
            "country": c + 1,
            "age": a + 1,
            "y": inputs.log_mx[t, c, a],
            "weight": weight,
        },
        "surveys": {"survey_period": np.nonzero(surveyed)[0] + 1, "dhs_sd": inputs.dhs_sd[surveyed]},
        "components": inputs.components,
        "settings": [JAGS],
    }
    for name, table in tables.items():
        pd.DataFrame(table).to_csv(scratch / f"{name}.csv", index=False)


def read_jags_draws(name: str, inputs: ModelInputs, scratch: Path) -> Array:
    """R writes [..., draw, chain] in column-major order."""
    shape = [len(inputs.coordinates[axis]) for axis in DIMENSIONS[name]]
    values = np.fromfile(scratch / f"{name}.bin").reshape((*shape, -1, JAGS["chains"]), order="F")
    return np.moveaxis(values, (-1, -2), (0, 1))


def compare(ours: Draws, theirs: Draws, inputs: ModelInputs) -> dict[str, Any]:
    """Differences in each parameter's mean and in its mass in either tail, over their Monte Carlo errors."""
    a, b = (
        np.concatenate([np.moveaxis(x.reshape(*x.shape[:2], -1), -1, 0) for x in draws.values()], dtype=float)
        for draws in (ours, theirs)
    )
    low, high = np.quantile(a, [0.1, 0.9], axis=(1, 2), keepdims=True)
    table = label_cells(PARAMETERS, inputs).set_index(["parameter", "cell"])
    for name, x, y in (("mean", a, b), ("lower tail", a < low, b < low), ("upper tail", a > high, b > high)):
        error = np.hypot(*(array_stats.mcse(z.astype(float), method="mean") for z in (x, y)))
        table[name] = (x.mean(axis=(1, 2)) - y.mean(axis=(1, 2))) / error
    z = table.stack().abs()
    return {
        "parameters": len(table),
        "comparisons": len(z),
        "rms_z": float(np.sqrt((z**2).mean())),
        "largest_z": float(z.max()),
        "largest_z_at": "{}[{}], {}".format(*z.idxmax()),
        "z_limit": statistics.NormalDist().inv_cdf(1 - FALSE_ALARM / 2 / len(z)),
        "largest_mean_difference_in_sds": float(
            np.max(np.abs(a.mean((1, 2)) - b.mean((1, 2))) / a.std((1, 2)))
        ),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    try:
        result = run(parser.parse_args().folder)
    except InputError as error:
        parser.exit(2, f"{error}\n")
    print(json.dumps(result, indent=1))
    raise SystemExit(result["agreement"]["largest_z"] > result["agreement"]["z_limit"])
