"""Populations with the same ages, side by side: every array here is [replicate, population, age]."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from lifegap.engine.health import Variable, nudged, variable_of
from lifegap.engine.life_tables import Schedule, stacked
from lifegap.engine.measures import Cohort, Measure
from lifegap.engine.notes import note
from lifegap.engine.populations import Population
from lifegap.engine.recipe import Recipe
from lifegap.methods import closing
from lifegap.methods.arrays import Floats, band_of, ratio
from lifegap.methods.bootstrap import CHUNK, Draws
from lifegap.methods.delta import Nudges
from lifegap.methods.life_table import OLDEST_AGE, LifeTable, extend_kannisto
from lifegap.methods.onset import between_midpoints, moving_average

OBSERVED = Draws()
MOST_CELLS = 60_000  # copies times populations times ages in one batch, so that they stay in the cache


class Grid(NamedTuple):
    """The age intervals on which a measure is computed."""

    extended: bool = False  # it depends on how deaths are spread within the open interval
    single: bool = False  # it depends on the shape of health by age
    more_ages: tuple[float, ...] = ()

    @classmethod
    def of(cls, measure: Measure, recipe: Recipe) -> "Grid":
        spread = measure.uses_single_ages or not (measure.year_weight or measure.by_age)
        return cls(spread or (measure.discounted and recipe.window.discount > 0), measure.uses_single_ages)


@dataclass(frozen=True, eq=False)
class Batch:
    populations: Sequence[Population]
    recipe: Recipe
    flags: dict[float, list[frozenset[str]]] = field(default_factory=dict)  # by age: see `warnings`
    _observed: dict[Grid, LifeTable] = field(default_factory=dict)

    @property
    def ages(self) -> tuple[float, ...]:
        return self.populations[0].ages

    @cached_property
    def open_age(self) -> float:
        """Infinite if the table stops before its open interval."""
        table = self.populations[0].schedules[-1].table
        return min(table.age[-1] if table.last_width else np.inf, self.recipe.mortality.open_age or np.inf)

    @cached_property
    def band_starts(self) -> Floats:
        return next((health.start for health in self.populations[0].health.values()), np.array([]))

    @cached_property
    def averaged_ages(self) -> int:
        """The width of the moving average of health, which is meant for single ages."""
        width = self.recipe.health.moving_average
        if width > 1 and (np.diff(self.band_starts) != 1).any():
            note("Health is not averaged over ages: the moving average needs single ages.")
            return 1
        return width

    @cached_property
    def years_ahead(self) -> tuple[LifeTable, Floats]:
        """The observed tables at their finest, and their Tx as [population, age]."""
        table = self.life_tables(Grid(extended=True, single=True))
        return table, table.Tx[0]

    def life_tables(self, grid: Grid, sample: "Sample | None" = None) -> LifeTable:
        """From the first age on, with an interval starting at each age that is asked for and each band of health."""
        varies = self.populations[0].mortality.rows.has("deaths") and not self.recipe.interval.known_mortality
        if sample and varies and self._is_varied_by(sample):
            return self._on_grid(grid, sample.kept("drawn", self, partial(self._joined, sample)))
        if grid not in self._observed:
            self._observed[grid] = self._on_grid(grid, self._joined(Sample()))
        return self._observed[grid]

    def health(self, variable: Variable, draws: Draws | Nudges) -> Floats:
        """[replicate, population, band]"""
        own = [one.health[variable] for one in self.populations]
        if isinstance(draws, Nudges):
            return self.averaged(nudged(own))
        if draws == OBSERVED or all(health.se is not None and np.isnan(health.se).all() for health in own):
            return self.averaged(np.array([[health.observed for health in own]]))
        return self.averaged(np.stack([health.draw(draws) for health in own], axis=1))

    def averaged(self, by_band: Floats) -> Floats:
        return by_band if self.averaged_ages == 1 else moving_average(by_band, self.averaged_ages)

    def interpolates(self, grid: Grid) -> bool:
        wide = (np.diff(self.band_starts) > 1).any()
        return bool(grid.single and wide and self.recipe.health.within_bands == "interpolated")

    def at_ages(self, by_band: Floats, table: LifeTable, grid: Grid) -> Floats:
        """Health in each interval of the table."""
        if self.interpolates(grid):
            return between_midpoints(by_band, self.band_starts, table.age + np.clip(table.width, 0, 1) / 2)
        return by_band[..., band_of(table.age, self.band_starts)]

    def _is_varied_by(self, sample: "Sample") -> bool:
        return sample.mortality != OBSERVED or (
            sample.oldest != OBSERVED and bool(self.populations[0].oldest)
        )

    def _joined(self, sample: "Sample") -> LifeTable:
        """Each population's own table, continued by any that it shares."""
        table = _drawn([one.mortality for one in self.populations], sample.mortality)
        shared = [one.oldest for one in self.populations if one.oldest]
        return closing.continued(table, _drawn(shared, sample.oldest)) if shared else table

    def _on_grid(self, grid: Grid, table: LifeTable) -> LifeTable:
        method, window = self.recipe.mortality, self.recipe.window
        end = min(window.horizon or np.inf, method.max_age or np.inf)
        ages = [*self.ages, *grid.more_ages, *self.band_starts, *filter(None, [window.until])]
        if grid.single:
            ages += range(int(table.age[0]) + 1, int(max(table.age[-1], OLDEST_AGE)) + 1)
        if window.discount and grid.extended and any(age % 1 for age in [*self.ages, window.horizon or 0]):
            ages += [
                age + year for age in self.ages for year in range(OLDEST_AGE - int(age))
            ]  # years of discount
        ages = [age for age in ages if self.ages[0] <= age < end] + ([end] if window.horizon == end else [])
        reached = max(*ages, end if end < np.inf else 0)
        table = self._closed(table, (grid.extended and end > self.open_age) or reached > self.open_age)
        table = closing.with_ages(table, ages).starting_at(self.ages[0])
        if window.horizon == end and end in table.age:
            return table.closed_at(end, 0, 0)
        return table if method.max_age is None else closing.ended_at(table, method.max_age)

    def _closed(self, table: LifeTable, spread_matters: bool) -> LifeTable:
        """Apply the rule for the open interval, unless the table stops before it."""
        method = self.recipe.mortality
        if table.last_width == 0 and (method.open_age is None or method.open_age >= table.age[-1]):
            return table
        age = table.age[-1] if method.open_age is None else method.open_age
        table = closing.with_ages(table, [age])
        if method.open_interval == "repeat_five_years":
            return closing.repeating_five_years(table, age)
        if method.open_interval == "half_year":
            return table.closed_at(age, 0.5, width=1)
        if age < table.age[-1]:
            table = table.closed_at(age, table.ex[..., table.index(age)])
        if method.open_interval == "kannisto":
            return extend_kannisto(table)
        slopes = np.array([one.schedules[-1].slope for one in self.populations])
        if (
            method.open_interval == "kannisto_same_ex"
            and spread_matters
            and slopes.any()
            and age < OLDEST_AGE
        ):
            return extend_kannisto(table, keep_ex=True, slope=slopes)
        return table


def shape_of(population: Population) -> Hashable:
    """Populations of one shape can be batched."""
    tables = [
        (s.table.age.tobytes(), s.table.last_width, s.rows.has("deaths"), s.slope > 0)
        for s in population.schedules
    ]
    bands = [
        (variable, health.start.tobytes(), health.deviations is None)
        for variable, health in population.health.items()
    ]
    return population.ages, *tables, *bands


def batches(populations: Sequence[Population], recipe: Recipe) -> list[Batch]:
    alike = defaultdict(list)
    for population in populations:
        alike[shape_of(population)].append(population)
    found = []
    for members in alike.values():
        ages = members[0].starts.size
        copies = {"none": 1, "analytic": ages}.get(recipe.interval.interval, CHUNK)
        size = math.ceil(len(members) / math.ceil(len(members) * copies * ages / MOST_CELLS))
        found += [Batch(members[first : first + size], recipe) for first in range(0, len(members), size)]
    return found


class Sample:
    """The data as one chunk of replicates has them, or as they were observed.

    What it does not vary keeps a single replicate, so that nothing is computed a hundred times alike. It holds
    on to what it made last, since a batch's measures come one after another and share their work.
    """

    def __init__(
        self,
        mortality: Draws | Nudges = OBSERVED,
        oldest: Draws | Nudges = OBSERVED,
        health: Draws | Nudges = OBSERVED,
    ) -> None:
        self.mortality, self.oldest, self.health = mortality, oldest, health
        self._held: dict[str, dict[Hashable, Any]] = defaultdict(dict)

    def cohort(
        self, batch: Batch, measure: Measure, recipe: Recipe, age: float, more_ages: tuple[float, ...] = ()
    ) -> Cohort:
        variable, grid = variable_of(measure, recipe), Grid.of(measure, recipe)._replace(more_ages=more_ages)

        def make() -> Cohort:
            tables = partial(batch.life_tables, grid, self)
            table = self.kept("tables", (batch, grid), tables).starting_at(age)
            health = np.ones(table.age.size)
            if variable is not None:
                by_band = self.kept("health", (batch, variable), partial(batch.health, variable, self.health))
                health = batch.at_ages(by_band, table, grid)
            return Cohort(table, health, recipe, self.kept("years", (batch, grid, age), dict))

        return self.kept("cohort", (batch, grid, age, variable, id(recipe)), make)

    def kept(self, kind: str, key: Hashable, make: Callable[[], Any]) -> Any:
        """The last few of each kind: measures go back and forth between grids, and parts between two sides."""
        held = self._held[kind]
        if key not in held:
            held[key] = make()
            if len(held) > 4:
                del held[next(iter(held))]
        return held[key]


def _drawn(schedules: Sequence[Schedule], draws: Draws | Nudges) -> LifeTable:
    draws = OBSERVED if np.isnan(schedules[0].deaths).all() else draws
    if isinstance(draws, Nudges) or draws == OBSERVED or not any(one.draw or one.parts for one in schedules):
        return _each_apart(schedules, draws)
    made: dict[Schedule, LifeTable] = {}
    if plain := [one for one in schedules if not (one.draw or one.parts)]:
        tables = _each_apart(plain, draws)
        for place, one in enumerate(plain):
            made[one] = LifeTable(tables.age, tables.qx[:, place], tables.ax[:, place], tables.last_width)
    drawn = [_draw(one, draws, made) for one in schedules]
    return replace(drawn[0], qx=np.stack([t.qx for t in drawn], 1), ax=np.stack([t.ax for t in drawn], 1))


def _each_apart(schedules: Sequence[Schedule], draws: Draws | Nudges) -> LifeTable:
    tables, deaths = stacked([one.table for one in schedules]), np.array([one.deaths for one in schedules])
    return draws.life_tables([one.key for one in schedules], tables, deaths)


def _draw(one: Schedule, draws: Draws, made: dict[Schedule, LifeTable]) -> LifeTable:
    """A total's deaths rise and fall with those of its parts."""
    if one not in made and one.draw:
        made[one] = one.draw(draws)
    elif one not in made and one.parts:
        deaths = np.nan_to_num([part.deaths for part in one.parts])
        rates = (np.nan_to_num(_draw(part, draws, made).mx, posinf=0) for part in one.parts)
        exposures = ratio(deaths, [part.table.mx for part in one.parts])
        drawn = sum(rate * exposure for rate, exposure in zip(rates, exposures, strict=True))
        made[one] = closing.with_rates_times(one.table, ratio(drawn, deaths.sum(axis=0), 1.0))
    elif one not in made:
        made[one] = draws.life_table(one.key, one.table, one.deaths)
    return made[one]
