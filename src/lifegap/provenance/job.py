"""What every script runs inside: its paths and parameters, its log, and the records of its outputs."""

import json
import logging
import os
import resource
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from lifegap.errors import InputError
from lifegap.provenance.records import describe_job, write_records

if TYPE_CHECKING:
    import pandas as pd

SIMULATED = "simulated"


class Writable(Protocol):
    """Stands for `Estimates`. Importing that would make every rule, samplers too, depend on its code."""

    def write(self, path: str, flag: str, /) -> None: ...


@dataclass(frozen=True)
class Job:
    """`input` and `output` are Snakemake's lists, which are indexed by name or by position.

    `params` holds only the rule's settings, so that they can be passed on as keywords.
    """

    input: Any
    output: Any
    params: dict[str, Any]
    wildcards: dict[str, str]
    threads: int
    results: Path
    simulated: bool
    # No parameters, since where a pinned file came from, and how fast, changes no result.
    mirrors: list[str]
    downloads: dict[str, Any]

    def write_table(self, frame: "pd.DataFrame", output: str | int = 0) -> None:
        """Write an intermediate table. In the example, every row is flagged as simulated."""
        from lifegap.tables.rows import join_flags
        from lifegap.tables.store import write_csv

        table = frame.drop(columns=["table", "line"], errors="ignore")
        if self.simulated:
            flags = (
                table["flags"].map(lambda own: join_flags(own, SIMULATED)) if "flags" in table else SIMULATED
            )
            table = table.assign(flags=flags)
        write_csv(table, self.output[output])

    def write_tables(self, tables: Mapping[str, "pd.DataFrame"]) -> None:
        """Write each table to the output of its name."""
        for name, table in tables.items():
            self.write_table(table, name)

    def write_estimates(self, estimates: Writable) -> None:
        """Write the outputs `estimates` and `lineage`."""
        estimates.write(self.output["estimates"], SIMULATED if self.simulated else "")


def run(step: Callable[[Job], None], snakemake: Any) -> None:
    """Run one step, then record its outputs. Bad input ends it with one message and status 2."""
    params = json.loads(json.dumps(dict(snakemake.params.items()), default=str))
    job = Job(
        snakemake.input,
        snakemake.output,
        {name: value for name, value in params.items() if name != "code"},
        dict(snakemake.wildcards.items()),
        snakemake.threads,
        Path(snakemake.config["results"]),
        snakemake.config["simulated"],
        snakemake.config["mirrors"],
        snakemake.config["downloads"],
    )
    os.environ["LIFEGAP_CORES"] = str(job.threads)  # Snakemake shares out the others
    log = _start_log(snakemake.log[0])
    start_up = time.process_time()
    record = describe_job(snakemake.rule, params, job.wildcards, list(job.input))
    try:
        step(job)
    except InputError as error:
        log.error("%s", error)
        sys.exit(2)
    except Exception:
        log.exception("The rule %s failed.", snakemake.rule)
        sys.exit(1)
    write_records(job.results, record, list(job.output))
    work = time.process_time() - start_up
    log.info(
        "CPU seconds: %.2f to start, %.2f to work; peak memory %.0f MB.", start_up, work, peak_megabytes()
    )


def peak_megabytes() -> float:
    """This process's largest resident size."""
    status = Path("/proc/self/status")
    if status.exists():  # Linux's ru_maxrss starts from the parent's peak
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2


def _start_log(path: str) -> logging.Logger:
    """Everything goes to the rule's log; warnings and errors go to the terminal too."""
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.WARNING)
    log = logging.getLogger("lifegap")
    log.setLevel(logging.INFO)
    log.propagate = False
    for handler in (logging.FileHandler(path, "w", encoding="utf-8"), terminal):
        handler.setFormatter(logging.Formatter("%(levelname)s: %(message)s"))
        log.addHandler(handler)
    return log
