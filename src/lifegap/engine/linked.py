"""Mortality from a survey's linked deaths.

The survey is tabulated into an ordinary table of deaths and person-years. In each replicate that table is
tabulated again from the same clusters as health is, so that the two keep their covariance.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from lifegap.engine.life_tables import Schedule
from lifegap.engine.notes import note
from lifegap.engine.old_ages import schedules_of
from lifegap.engine.recipe import Mortality, Recipe
from lifegap.engine.survey import BAND_WIDTH, cells_of
from lifegap.engine.tables import TOTAL, Slice, Tables
from lifegap.errors import InputError
from lifegap.methods import closing
from lifegap.methods.arrays import Floats, band_of, ratio, sum_above
from lifegap.methods.bootstrap import Draws
from lifegap.methods.follow_up import by_attained_age
from lifegap.methods.life_table import LifeTable
from lifegap.tables.schemas import ORIGIN

OPEN_AGE = 90
FEWEST_IN_OPEN = 10  # deaths; with fewer, the open interval takes in the ages below it
YOUNGEST_OPEN = 70  # from a younger age, one rate for the rest of life is no estimate
HEAP = 3  # times the people at the ages below


class _Cell(NamedTuple):
    """What a row of the table of deaths was tabulated from."""

    totals: Callable[[Draws], Floats]  # of its sample, as [replicate, is open, deaths or years, band, group]
    is_open: int
    band: int
    group: int
    people: np.ndarray  # the group's positions in the survey


class LinkedDeaths:
    """`tables` and `recipe` are those given, made ready for health to share the draws of `deaths`."""

    def __init__(self, tables: Tables, recipe: Recipe, columns: Sequence[str]) -> None:
        if not tables.rows["survey"].has("died"):
            raise InputError(
                "There is no mortality: give a table of it, or a survey with died and years_followed."
            )
        if recipe.groups.pool_years not in (None, "all"):
            raise InputError(
                "With linked deaths, pool all waves (--pool-years all) and choose them by --where."
            )
        self.tables = replace(tables, survey=_prepared(tables.rows["survey"], recipe))
        self.recipe, self.survey = recipe.changed(resample="clusters"), self.tables.rows["survey"]
        self.columns = [name for name in columns if name in self.survey.labels]
        self._cells: list[_Cell] = []
        samples = self.survey.split([name for name in self.columns if name == "country"])
        frame = pd.DataFrame([row for key, people in samples.items() for row in self._tabulated(key, people)])
        self.deaths = replace(Slice.of(frame), behind=self._people)

    def schedules(
        self, groups: Sequence[Slice], over: Sequence[str], age: float, end: float, method: Mortality
    ) -> list[Schedule]:
        """`schedules_of`, with their own draws. `deaths` are those of an unweighted sample that is as precise."""
        return [self._schedule(rows, over, age, end, method) for rows in groups]

    def _schedule(
        self, rows: Slice, over: Sequence[str], age: float, end: float, method: Mortality
    ) -> Schedule:
        needed = rows.aged(age, end)
        if (empty := needed["population"] == 0).any():
            raise needed.error(
                empty.argmax(),
                f"nobody was followed at age {needed['age'][empty][0]:g}. Pool groups, or set --age and --horizon.",
            )
        if np.isinf(needed["width"]).any() and rows["age"].max() < YOUNGEST_OPEN:
            raise rows.error(
                0,
                f"too few died at {YOUNGEST_OPEN} or over to complete a life table. Pool groups or waves (--by, "
                "--pool-years all), stop at an age (--horizon), or add --old-ages with --shared-from.",
            )
        (schedule,) = schedules_of([rows], over, age, end, method)
        ages = schedule.table.age
        member = (band_of(needed["age"], ages)[:, None] == np.arange(ages.size)) & (schedule.table.width > 0)
        effective = ratio((needed["deaths"] @ member) ** 2, needed["squares"] @ member)
        draw = partial(
            _drawn, schedule.table, [self._cells[row] for row in needed.positions], member, effective
        )
        return replace(schedule, deaths=np.where(np.isnan(schedule.deaths), np.nan, effective), draw=draw)

    def _people(self, rows: np.ndarray) -> Slice:
        groups = {id(self._cells[row].people): self._cells[row].people for row in rows}
        return self.survey.at(np.unique(np.concatenate([rows[:0], *groups.values()])))

    def _tabulated(self, key: Sequence[str], people: Slice) -> list[dict[str, object]]:
        """A row for each group and band of age.

        A top-coded person counts only in the open band, and only from the time when they are sure to be in it.
        That is a late entry which does not depend on their death, so it biases no rate.
        """
        groups, top_coded = self.recipe.groups, np.isinf(people["width"])
        bands, needs_open_rate = self._bands(people)
        years, died = np.nan_to_num(people["years_followed"]), np.nan_to_num(people["died"])
        everyone = np.stack(by_attained_age(self._entry(people), years, died, bands), axis=1)
        # [person, as a closed band or as the open one, deaths or years, band]
        counts = np.stack([everyone * ~top_coded[:, None, None], sum_above(everyone)], axis=1)
        answers = {str(place): column for place, column in enumerate(counts.reshape(len(people), -1).T)}
        frame, over = people.frame.iloc[people.positions], groups.group if groups.total else None
        cells = cells_of(frame, answers, [0], key, self.columns, over, self.recipe)
        cells = replace(cells, totals=replace(cells.totals, fit=lambda sums, weights: sums))
        shape, rows = counts.shape[1:], []

        @lru_cache(2)
        def totals(draws: Draws) -> Floats:
            return cells.means(draws).reshape(draws.size, *shape, -1)

        for group, (labels, members) in enumerate(zip(cells.groups, cells.members, strict=True)):
            named: dict[str, object] = dict(zip(self.columns, map(str, labels), strict=True))
            if named.get(groups.group) in set(groups.unions or ()) - {TOTAL}:
                continue  # unions are made from these rows, as for any table
            own, weight = people.where(members), cells.weight[members] / cells.weight.mean()
            sums, squares = (np.tensordot(w, counts[members], 1) for w in (weight, weight**2))
            first, last = int((everyone[members, 1].sum(axis=0) > 0).argmax()), bands.size - 1
            while needs_open_rate and last > first and everyone[members, 0, last:].sum() < FEWEST_IN_OPEN:
                last -= 1
            flags = ["linked_deaths", *own.flags, *cells.design_flags]
            flags += ["ages_top_coded"] if top_coded[members].any() else []
            flags += ["oldest_ages_pooled"] if last < bands.size - 1 else []
            for band, width in enumerate([*np.diff(bands[first : last + 1]), np.inf], first):
                is_open = int(band == last)
                self._cells.append(_Cell(totals, is_open, band, group, own.positions))
                deaths, lived = sums[is_open, :, band]
                row = {"age": bands[band], "width": width, "deaths": deaths, "population": lived}
                row |= {"squares": squares[is_open, 0, band], "source": own.source, "flags": ";".join(flags)}
                rows.append(named | row)
        return rows

    def _bands(self, people: Slice) -> tuple[Floats, bool]:
        """Their first ages, and whether each group needs a rate of its own in the last."""
        method, first = self.recipe.mortality, np.floor(people["age"].min())
        # One rate for all ages from 80 flatters a young group, so the ages above a top code are kept apart as
        # far as half the survivors are followed.
        top_code, followed = (
            people["age"][np.isinf(people["width"])].min(initial=np.inf),
            people["years_followed"],
        )
        reach = np.median(followed[people["died"] == 0]) if (people["died"] == 0).any() else np.inf
        open_age = method.open_age or min(OPEN_AGE, BAND_WIDTH * np.floor((top_code + reach) / BAND_WIDTH))
        horizon, shared = self.recipe.window.horizon or np.inf, method.shared_from or np.inf
        last = min(open_age, horizon, np.inf if self.tables.old_ages is None else shared)
        between = (age for age in range(0, 130, BAND_WIDTH) if first < age < last)
        return np.unique([first, *between, max(first, last)]), min(horizon, shared) > open_age

    def _entry(self, people: Slice) -> Floats:
        """Exact ages at the interview."""
        if (grouped := np.isfinite(people["width"]) & (people["width"] > 1)).any():
            raise people.error(
                grouped.argmax(), "linked deaths need each person's age in years, not an age group."
            )
        return people["age"] + time_since_birthday(people, self.recipe) * ~np.isinf(people["width"])


def time_since_birthday(people: Slice, recipe: Recipe) -> float:
    """What must be added to these ages to make them exact."""
    if recipe.mortality.exact_ages or (people["age"] % 1).any():
        return 0.0
    note(
        f"{people.source}: whole ages are taken as at the last birthday, so half a year is added. "
        "If they are exact, give --exact-ages."
    )
    return 0.5


def _prepared(survey: Slice, recipe: Recipe) -> pd.DataFrame:
    """With its top code marked, and with a cluster for each person where persons are drawn."""
    frame, age, top = survey.frame, survey["age"], recipe.mortality.top_code
    if top is not None:
        frame = frame.assign(width=np.where(age >= top, np.inf, survey["width"]))
    elif not np.isinf(survey["width"]).any():
        oldest, below = (age == age.max()).sum(), ((age < age.max()) & (age >= age.max() - 1)).sum()
        if oldest > HEAP * max(below, FEWEST_IN_OPEN) and age.max() >= YOUNGEST_OPEN:
            note(
                f"{survey.source}: {oldest} people are {age.max():g}, and nobody older. "
                "If that is a top code, give --top-code."
            )
    if recipe.interval.resample == "persons" or survey.distinct("cluster") == {""}:
        known = [name for name in frame if name not in (*ORIGIN, "table", "line")]
        order = (
            frame.reset_index(drop=True).sort_values(known, kind="stable").index
        )  # whatever the rows' order
        frame = frame.assign(cluster=np.argsort(order))
    return frame


def _drawn(
    table: LifeTable, cells: Sequence[_Cell], member: np.ndarray, deaths: Floats, draws: Draws
) -> LifeTable:
    def rates(these: Draws) -> Floats:
        counts = np.stack(
            [cell.totals(these)[:, cell.is_open, :, cell.band, cell.group] for cell in cells], -1
        )
        died, lived = np.moveaxis(np.maximum(counts @ member, 0), 1, 0)
        return ratio(died, lived, np.nan)

    # An age that a replicate does not reach keeps its rate. Its open interval keeps half a death.
    factor = np.nan_to_num(ratio(rates(draws), rates(Draws()), 1.0), nan=1.0)
    factor[:, -1] = np.maximum(factor[:, -1], 0.5 / max(deaths[-1], 1))
    return closing.with_rates_times(table, factor)
