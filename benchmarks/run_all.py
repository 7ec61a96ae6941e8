"""Every benchmark, one after another, each set against its budget. Run it on an idle machine: ./run benchmark

The comparisons need R with survey, data.table and rjags: see docs/performance.md.
"""

import argparse
import os
import platform
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from lifegap.errors import InputError
from lifegap.files import write_json
from lifegap.process import reuse_freed_memory

PARTS = (
    *("areas", "analytic", "survey", "panel", "workflow", "countries", "world"),
    *("bootstrap", "scaling", "sampler", "calibration"),
)
TENFOLD = 11  # the most that ten times the size may cost
OUTPUT = "results/benchmarks.json"
Check = tuple[str, float, str, float]  # what, measured, "<=" or ">=", budget


def runners(folder: Path) -> dict[str, Callable[[], dict[str, Any]]]:
    # Imported here, after the number of threads is set, so that all CPU times are those of one thread.
    import at_size
    import bootstrap_scaling
    import bootstrap_vs_r
    import country_scaling
    import sampler_calibration
    import sampler_vs_jags
    import workflow_runs

    return {
        "areas": lambda: at_size.areas(folder),
        "analytic": lambda: at_size.analytic(folder),
        "survey": lambda: at_size.survey(folder),
        "panel": lambda: at_size.panel(folder),
        "workflow": lambda: workflow_runs.run(folder),
        "countries": lambda: country_scaling.run(folder),
        "world": lambda: workflow_runs.run_world(folder),
        "bootstrap": bootstrap_vs_r.run,
        "scaling": bootstrap_scaling.run,
        "sampler": sampler_vs_jags.run,
        "calibration": sampler_calibration.run,
    }


def checks(part: str, result: dict[str, Any]) -> Iterator[Check]:
    if part == "areas":
        yield "Small areas, times as fast as the release", result["speedup"], ">=", 5
        yield "Ten times the areas: time ratio", result["time_ratio"], "<=", TENFOLD
    elif part == "analytic":
        yield "Small areas with analytic intervals, seconds", result["now"]["seconds"], "<=", 5
    elif part == "survey":
        for unit, own in result.items():
            yield f"Large survey of {unit}, times as fast as the release", own["speedup"], ">=", 3
            yield f"Large survey of {unit}, share of the release's memory", own["memory_ratio"], "<=", 0.5
    elif part == "panel":
        yield "Ten times the panel's rows: time ratio", result["time_ratio"], "<=", TENFOLD
    elif part == "workflow":
        yield "Default run, share of the release's time", result["default"]["time_ratio"], "<=", 0.5
        yield "Default run, seconds", result["default"]["seconds"], "<=", 300
        yield "Default run, jobs", result["default"]["jobs"], "<=", 149
        yield "Default run, largest job in MB", result["default"]["peak_mb"], "<=", 2000
        yield "Example, seconds", result["example"]["seconds"], "<=", 90
        yield "Nothing to do, seconds", result["nothing_to_do"]["seconds"], "<=", 3
    elif part == "world":
        yield "World, seconds", result["seconds"], "<=", 600
        yield "World, largest job in MB", result["peak_mb"], "<=", 2000
    elif part in ("countries", "scaling"):
        for case, cost in result.items():
            name = f"Ten times the countries, {case}" if part == "countries" else f"Bootstrap, {case}"
            if case != "base":
                yield f"{name}: time ratio", cost["time_ratio"], "<=", TENFOLD
                yield (
                    f"{name}: memory ratio",
                    cost["memory_ratio"],
                    "<=",
                    1.25 if case == "replicates_x10" else 12,
                )
    elif part == "bootstrap":
        yield "Bootstrap, times as fast as R", result["speedup"], ">=", 20
        yield "The same, without R's time for weights", result["speedup_without_weights"], ">=", 10
    elif part == "sampler":
        yield "Sampler, times as efficient as JAGS", result["ratio"], ">=", 150
        yield (
            "Sampler against JAGS, largest z",
            result["agreement"]["largest_z"],
            "<=",
            result["agreement"]["z_limit"],
        )
    else:
        yield "Simulation-based calibration, largest z", result["largest_z"], "<=", result["z_limit"]


def main(parts: list[str]) -> int:
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    reuse_freed_memory()  # as in a job
    machine = {"cores": os.cpu_count(), "platform": platform.platform(), "python": platform.python_version()}
    results: dict[str, Any] = {"format": 1, "machine": machine}
    missed = 0
    print("| Measure | Result | Budget | |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory(prefix="lifegap-") as folder:
        for part, runner in runners(Path(folder)).items():
            # The copies of countries are made from the default run's tables.
            if part in parts or (part == "workflow" and "countries" in parts):
                results[part] = runner()
                write_json(OUTPUT, results)
                for what, value, sign, budget in checks(part, results[part]):
                    met = value <= budget if sign == "<=" else value >= budget
                    missed += not met
                    print(
                        f"| {what} | {value:.4g} | {sign} {budget:.4g} | {'met' if met else 'MISSED'} |",
                        flush=True,
                    )
    print(f"\nAll figures, with each rule's, are in {OUTPUT}.")
    return int(missed > 0)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    try:
        sys.exit(main(parser.parse_args().only))
    except InputError as error:
        parser.exit(2, f"{error}\n")
