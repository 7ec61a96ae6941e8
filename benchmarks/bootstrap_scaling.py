"""Time and peak memory of the QALE study's bootstrap at ten times the survey rows, and ten times the replicates.

Each size runs in a fresh process, on simulated data with 49 value sets. Time is that of tabulating and
resampling; memory is the peak of the whole process.
"""

import json
import os
import subprocess
import sys
import time
from typing import Any

import numpy as np

from lifegap.config import load_config
from lifegap.example import samples
from lifegap.provenance.job import peak_megabytes
from lifegap.studies.qale.estimates import Qale

SIZES = {
    "base": (2100, 1000),
    "rows_x10": (21_000, 1000),
    "replicates_x10": (2100, 10_000),
}  # clusters, replicates
VALUE_SETS = 49


def run() -> dict[str, Any]:
    results = {}
    for name in SIZES:
        child = subprocess.run([sys.executable, __file__, name], check=True, stdout=subprocess.PIPE)
        results[name] = json.loads(child.stdout)
    for result in results.values():
        result["time_ratio"] = result["cpu_seconds"] / results["base"]["cpu_seconds"]
        result["memory_ratio"] = result["peak_mb"] / results["base"]["peak_mb"]
    return results


def _measure(clusters: int, replicates: int) -> dict[str, float]:
    os.environ["LIFEGAP_CORES"] = "1"  # other processes' time and memory would go uncounted
    import scipy.sparse  # noqa: F401  (a fixed cost, which would flatter the ratios)

    deaths, survey, terms = samples.qale_tables(np.random.default_rng(1), clusters, value_sets=VALUE_SETS)
    tables = {"mortality": deaths, "survey": survey.assign(source="invented"), "value_sets": terms}
    settings = load_config()["qale"] | samples.QALE_SETTINGS
    started = time.process_time()
    Qale(tables, settings, 1, replicates).calculation.results()
    seconds = time.process_time() - started
    return {
        "rows": len(survey),
        "replicates": replicates,
        "cpu_seconds": seconds,
        "peak_mb": peak_megabytes(),
    }


if __name__ == "__main__":
    print(json.dumps(_measure(*SIZES[sys.argv[1]]) if sys.argv[1:] else run(), indent=2))
