"""The command line on large files, from start to finish: against the release, against R, and at a tenth of the size."""

import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import Any

import made_up
import numpy as np
import pandas as pd
import psutil
import released

from lifegap.locations import WORKFLOW
from lifegap.methods.sullivan import Z_95

AREAS, PEOPLE, PANEL = 14_000, 450_000, 50_000
SHORT = 30  # seconds
LIFEGAP = [sys.executable, "-c", "import sys; from lifegap.cli.main import main; sys.exit(main())"]


def timed(folder: Path, command: Sequence[str], tree: Path = WORKFLOW) -> dict[str, float]:
    """Seconds, and the peak memory of all its processes together, with shared pages counted once.

    Watching the memory slows a short command, so that is run again unwatched, for the median time.
    """
    seconds, peak = _run(folder, command, tree, watched=True)
    if seconds < SHORT:
        seconds = median(_run(folder, command, tree, watched=False)[0] for _ in range(3))
    return {"seconds": seconds, "peak_mb": peak / 2**20}


def _run(folder: Path, command: Sequence[str], tree: Path, watched: bool) -> tuple[float, int]:
    with (folder / "out.csv").open("w") as out, (folder / "notes.txt").open("w") as notes:
        started, peak = time.perf_counter(), 0
        process = psutil.Popen(command, cwd=folder, env=released.environment(tree), stdout=out, stderr=notes)
        while watched and process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(one.memory_full_info().pss for one in family))
            time.sleep(min(0.02 + (time.perf_counter() - started) / 100, 0.5))
        if process.wait():
            raise RuntimeError(f"{command[0]} failed:\n{(folder / 'notes.txt').read_text()[-2000:]}")
    return time.perf_counter() - started, peak


def against_release(folder: Path, arguments: list[str], tree: Path) -> dict[str, Any]:
    before = timed(folder, [*LIFEGAP, *arguments], tree)
    theirs = pd.read_csv(folder / "out.csv")
    now = timed(folder, [*LIFEGAP, *arguments])
    # Lifespan inequality has been corrected since, and some bounds have.
    both = theirs.merge(pd.read_csv(folder / "out.csv"), on=list(theirs.columns[:4]), how="left")
    kept = both[both["measure"] != "li_gini"]
    np.testing.assert_allclose(kept["value_y"], kept["value_x"], rtol=1e-6)
    ratios = {
        "speedup": before["seconds"] / now["seconds"],
        "memory_ratio": now["peak_mb"] / before["peak_mb"],
    }
    return {"released": before, "now": now} | ratios


def areas(scratch: Path) -> dict[str, Any]:
    folder = _new(scratch / "areas")
    tenth = timed(folder, [*LIFEGAP, *made_up.small_areas(folder, AREAS // 10)])
    found = against_release(folder, made_up.small_areas(folder, AREAS), released.checkout(scratch))
    return found | {"tenth": tenth, "time_ratio": found["now"]["seconds"] / tenth["seconds"]}


def analytic(scratch: Path) -> dict[str, Any]:
    """R computes LE and HLY with Chiang's midpoints. We add lifespan inequality, and check each group's data."""
    folder = _new(scratch / "analytic")
    command = [*LIFEGAP, *made_up.small_areas(folder, AREAS), "--interval", "analytic", "--ax", "midpoint"]
    ours, printed = timed(folder, command), pd.read_csv(folder / "out.csv").query("measure == 'le'")
    theirs = timed(folder, ["Rscript", str(Path(__file__).resolve().with_name("chiang.R"))])
    both = printed.merge(pd.read_csv(folder / "chiang.csv"), on=["area", "sex"])
    # They differ by design at age 0, and where the open interval has no deaths.
    differences = [both["value"] - both["le"], (both["upper"] - both["lower"]) / (2 * Z_95) - both["se"]]
    if not np.nanmedian(np.abs(differences), axis=1).max() < 0.01:
        raise RuntimeError("R's life expectancies or standard errors disagree with ours.")
    return {"now": ours, "r": theirs, "speedup": theirs["seconds"] / ours["seconds"]}


def survey(scratch: Path) -> dict[str, Any]:
    """By the unit that is resampled."""
    folder, tree = _new(scratch / "survey"), released.checkout(scratch)
    return {
        unit: against_release(folder, made_up.large_survey(folder, PEOPLE, unit == "clusters"), tree)
        for unit in ("persons", "clusters")
    }


def panel(scratch: Path) -> dict[str, Any]:
    folder = _new(scratch / "panel")
    tenth, now = (
        timed(folder, [*LIFEGAP, *made_up.panel(folder, people)]) for people in (PANEL // 10, PANEL)
    )
    return {"tenth": tenth, "now": now, "time_ratio": now["seconds"] / tenth["seconds"]}


def _new(folder: Path) -> Path:
    folder.mkdir()
    return folder
