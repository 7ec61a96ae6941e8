"""`lifegap inspect`, and the study that `lifegap init --from` writes. The files are invented."""

import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml
from pytest import approx
from support.layouts import workbook

ROWS = [
    ["Made up"],
    ["", "Low", "High"],
    ["Age", "Death rate (per 1000)", "Death rate (per 1000)", "Remark"],
    ["60-69", 50, 40],
    ["70+", 50, 40],
    ["Source: none"],
]


def test_inspect_shows_the_reading_and_a_command_that_works(lifegap):
    name = "it's $(here).xlsx"
    Path(name).write_bytes(workbook({"a; b": ROWS, "other": ROWS}))
    shown = lifegap("inspect", name).out
    for part in (
        "several sheets",
        "Sheet: 'a; b'",
        "Header rows: 2-3",
        "1 as titles (row 1); 1 as notes (row 6)",
        "mx, per 1000, education 'High'",
        "education: 'low', 'high'",
        "Ages: 60-69, 70+",
    ):
        assert part in shown
    assert any("'Remark'" in line and line.endswith("not used") for line in shown.splitlines())
    command = shlex.split(shown.splitlines()[-1])
    assert lifegap(*command[1:]).value("le", education="high") == approx(25)


def test_inspect_shows_what_it_found_in_a_file_that_is_refused(lifegap):
    Path("h.csv").write_text("age,prevalence\n60-64,0.1\n70+,0.2\n")
    shown = lifegap("inspect", "h.csv").out
    assert "read as health" in shown and "Problem: h.csv, row 3: there is a gap" in shown
    assert "no such file" in lifegap("inspect", "none.csv").refusal


def test_a_study_from_files_runs_and_cites_their_cells(lifegap):
    Path("m.xlsx").write_bytes(workbook({"2019": ROWS}))
    people = pd.DataFrame({"id": range(20), "yrs": 60, "education": ["low", "high"] * 10})
    people.to_csv("who.csv", index=False)
    pd.DataFrame({"id": range(20), "gali": [1] * 4 + [0] * 16}).to_csv("health.csv", index=False)
    files = ["who.csv", "m.xlsx", "health.csv", "--join", "id", "--column", "age=yrs"]
    assert lifegap("init", "study", "--from", *files).status == 0
    assert yaml.safe_load(Path("study/config.yaml").read_text())["own_studies"]["my_study"] == {
        "mortality": "../m.xlsx",
        "survey": {"file": ["../who.csv", "../health.csv"], "columns": {"age": "yrs"}, "join": ["id"]},
        "group": "education",
    }
    assert "exists already" in lifegap("init", "study", "--from", *files).refusal
    assert "holds mortality" in lifegap("init", "--from", "health.csv").refusal

    def run(*arguments):
        program = "import sys; from lifegap.cli.main import main; sys.exit(main())"
        done = subprocess.run(
            [sys.executable, "-c", program, *arguments], cwd="study", capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    run("run", "results/my_study/estimates.csv")
    trace = run("trace", "my_study/main/all/all/all/high/60/hly")
    assert "value     20" in trace and "cells     2019!C4:C5" in trace and "Raw file ../health.csv" in trace


@pytest.mark.parametrize(
    ("text", "role", "command"),
    [
        ("age,from,to,prob\n50,healthy,dead,1\n", "transitions", "multistate --transitions"),
        ("id,age,state,death\n1,50,ill,0\n1,52,,1\n", "panel", "multistate --panel"),
        ("age,died,months_followed\n50,1,12\n", "survey", "estimate --survey"),
        ("id,state,age,self_rated\n1,Ohio,50,1\n", "survey", "estimate --mortality MORTALITY_FILE --survey"),
    ],
)
def test_files_that_follow_people(lifegap, tmp_path, text, role, command):
    (tmp_path / "file.csv").write_text(text)
    shown = lifegap("inspect", "file.csv").out
    assert f"read as {role}" in shown and f"lifegap {command} file.csv" in shown and "Problem" not in shown


def test_inspect_says_that_a_column_of_flags_is_used(lifegap):
    Path("rates.csv").write_text("age,mx,flags,note\n60,0.05,provisional,a\n70,0.05,,b\n")
    shown = " ".join(lifegap("inspect", "rates.csv").out.split())
    assert "'flags' flags, which each estimate keeps" in shown and "'note' not used" in shown
    assert "provisional" in lifegap("estimate", "--mortality", "rates.csv", "--flags").out
