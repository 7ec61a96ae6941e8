"""What Snakemake starts for every job. The rule names a script, whose function of the same name is run."""

import runpy

from lifegap.process import starting_up
from lifegap.provenance.code import script_path
from lifegap.provenance.job import run

if __name__ == "__main__":
    snakemake = globals()["snakemake"]
    name, _, _ = snakemake.params["code"].partition(":")
    with starting_up():
        step = runpy.run_path(str(script_path(name)))[name]
    run(step, snakemake)
