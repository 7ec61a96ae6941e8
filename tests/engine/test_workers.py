"""More cores change no result, and long work shows its progress on a terminal only."""

import gc
import io
import os
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from support.lives import counts, gompertz, health

from lifegap import api
from lifegap.engine import estimate, workers

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux shares out the work")


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(workers, "WORTH_SHARING", 0)
    monkeypatch.setenv("LIFEGAP_CORES", "3")


def test_results_are_the_same_on_any_number_of_cores(eager, monkeypatch):
    ages, areas = np.arange(30, 91, 5), range(12)
    deaths = pd.concat(counts(gompertz(mode=80 + i), ages).assign(area=i) for i in areas)
    ill = pd.concat(health(gompertz(midpoint=70 + i), ages).assign(area=i, n=200.5) for i in areas)
    monkeypatch.setattr(estimate, "PORTION", 2)
    shared = api.estimate(deaths, ill, by="area", hli=True, replicates=250)
    monkeypatch.setenv("LIFEGAP_CORES", "1")
    monkeypatch.setattr(estimate, "PORTION", 256)
    pd.testing.assert_frame_equal(
        shared, api.estimate(deaths, ill, by="area", hli=True, replicates=250), check_exact=True
    )


def test_tasks_reach_other_processes_and_their_faults_come_back(eager, monkeypatch):
    def fault():
        raise api.InputError("At fault.")

    assert len(set(workers.each_result([os.getpid] * 6, ""))) > 1
    with pytest.raises(api.InputError, match="At fault"):
        list(workers.each_result([os.getpid] * 4 + [fault], ""))
    monkeypatch.setenv("LIFEGAP_CORES", "many")
    with pytest.raises(api.InputError, match="LIFEGAP_CORES is 'many'"):
        list(workers.each_result([os.getpid] * 6, ""))


@pytest.mark.parametrize("terminal", [True, False])
def test_a_bar_is_drawn_only_on_a_terminal(monkeypatch, terminal):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(workers, "SHOWN_AFTER", 0)
    monkeypatch.setenv("TERM", "xterm")
    assert list(workers.tracked(range(4), 4, "Bootstrap")) == [0, 1, 2, 3]
    assert (
        ("Bootstrap" in screen.getvalue() and "75%" in screen.getvalue())
        if terminal
        else not screen.getvalue()
    )


def test_calls_from_threads_leave_the_garbage_collector_on():
    deaths = counts(gompertz(), np.arange(30, 91, 5))
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: api.estimate(deaths, replicates=100), range(8)))
    assert gc.isenabled() and all(one.equals(results[0]) for one in results)
