"""A group has the same numbers and flags among many others as it has alone, however odd its neighbours are."""

import numpy as np
import pandas as pd
import pytest
from support.lives import gompertz, tabulated

from lifegap import api
from lifegap.methods import bootstrap
from lifegap.methods.random import stream
from lifegap.methods.survey import cluster_totals, make_design

LAYOUTS = [np.array([0, 1, *range(5, 91, 5)]), np.arange(0, 86, 5)]
COLUMNS = [["deaths", "population"], ["mx"], ["qx"], ["lx"], ["ex"], ["qx", "lx", "ex"]]


def awkward_areas(seed, columns, count=10):
    """Of two layouts and sexes, some shuffled, and some so small that their oldest ages have no deaths."""
    rng, deaths, health = np.random.default_rng(seed), [], []
    for area in range(count):
        table = tabulated(gompertz(mode=rng.uniform(78, 92), infant=0.004), LAYOUTS[rng.random() < 0.3])
        size, labels = (
            rng.choice([2e-4, 1e-3, 0.1]),
            {"area": f"A{area}", "sex": rng.choice(["female", "male"])},
        )
        table["population"] = np.ceil(size * table["population"])
        table["deaths"] = np.minimum(rng.poisson(size * table["deaths"]), table["population"])
        table.loc[table.index[-1], "deaths"] *= size > 2e-4
        n = rng.choice([3, 40, 500])
        table = table.assign(n=n, prevalence=rng.binomial(n, table["prevalence"]) / n, **labels)
        table = table.sample(frac=1, random_state=rng) if rng.random() < 0.3 else table
        deaths.append(table[[*labels, "age", *columns]])
        health.append(table[[*labels, "age", "prevalence", "n"]])
    return deaths, health


@pytest.mark.parametrize("columns", COLUMNS, ids="+".join)
@pytest.mark.parametrize(
    "options", [{"interval": "analytic"}, {"age": [77, 83], "replicates": 100}, {"horizon": 72}]
)
def test_among_others_as_alone(columns, options):
    deaths, health = awkward_areas(len(options), columns, 6)
    options = {"by": ["area", "sex"], "hli": True, "skip_incomplete": True, "replicates": 100} | options
    alone = []
    for own in zip(deaths, health, strict=True):
        try:
            alone.append(api.estimate(*own, **options))
        except api.InputError:
            continue
    together = api.estimate(pd.concat(deaths), pd.concat(health), **options)
    assert len(alone) > 3
    pd.testing.assert_frame_equal(together, pd.concat(alone, ignore_index=True), rtol=1e-7)


def test_a_fault_in_one_of_many_groups_names_its_row():
    one = tabulated(gompertz(), LAYOUTS[1])[["age", "mx"]].assign(ax=2.5)
    table = pd.concat([one.assign(area=area) for area in range(9)], ignore_index=True)
    table.loc[6 * len(one) + 3, "ax"] = 7
    with pytest.raises(api.InputError, match=f"row {6 * len(one) + 4}: at age 15, ax is negative or longer"):
        api.estimate(table, by="area")
    assert set(api.estimate(table, by="area", skip_incomplete=True)["area"]) == set("01234578")


def test_years_are_added_up_in_each_area():
    one = tabulated(gompertz(), LAYOUTS[0])[["age", "deaths", "population"]]
    years = [
        one.assign(area=a, year=y, deaths=one["deaths"] * y / 2000 * a / 2)
        for a in (1, 2, 3)
        for y in (2000, 2040)
    ]
    summed = pd.concat(years).groupby(["area", "age"], as_index=False)[["deaths", "population"]].sum()
    pooled = api.estimate(pd.concat(years), by="area", pool_years="all", interval="none")
    np.testing.assert_allclose(pooled["value"], api.estimate(summed, by="area", interval="none")["value"])


def test_a_large_survey_is_resampled_in_parts_with_the_same_draws(monkeypatch):
    rng, person = np.random.default_rng(1), np.arange(300)
    design = make_design(person % 7, person // 3)
    totals = cluster_totals(design, person, person % 4, (2, 2), rng.random(300), rng.random((1, 300)))
    n, uniform = design.stratum_size, stream(1, "bootstrap", "survey", "key", 0)
    times = np.zeros((design.clusters, 100))
    for replicate in range(100):
        for first, size in zip(np.cumsum(n) - n, n, strict=True):
            for drawn in uniform.random(size - 1) * size:
                times[first + int(drawn), replicate] += size / (size - 1)
    monkeypatch.setattr(bootstrap, "MOST_COUNTS", 1)
    monkeypatch.setattr(bootstrap, "DRAWS_AT_ONCE", 17)
    np.testing.assert_allclose(bootstrap.Draws(1, 0).survey_means(["key"], totals), totals.means(times))
