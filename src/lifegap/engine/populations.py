"""Pair each group's mortality with its health and its size."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lifegap.engine.groups import Group, by_labels, label_order
from lifegap.engine.health import ByGroup, Health, Variable, from_cells
from lifegap.engine.life_tables import Schedule
from lifegap.engine.linked import LinkedDeaths
from lifegap.engine.mortality import MortalityGroups
from lifegap.engine.notes import note
from lifegap.engine.recipe import Recipe
from lifegap.engine.survey import from_survey
from lifegap.engine.tables import TOTAL, Labels, Slice, Tables
from lifegap.engine.workers import tracked
from lifegap.errors import InputError
from lifegap.methods.arrays import Floats
from lifegap.readers.by_age import SKIP_ADVICE, describe_group, first_of
from lifegap.tables.grouping import by_kind, faults_apart

AT_ONCE = 1000  # groups, between two steps of the progress bar
Pair = tuple[Labels, Labels | None]  # the labels of a group of mortality, and of its health


@dataclass(frozen=True, eq=False)
class Population(Group):
    mortality: Schedule
    oldest: Schedule | None  # what continues `mortality`, and is shared with other groups
    health: Mapping[Variable, Health]
    flags: frozenset[str]  # of every number
    health_flags: frozenset[str]  # of those that use health

    @property
    def schedules(self) -> list[Schedule]:
        return [self.mortality, *([self.oldest] if self.oldest else [])]

    @property
    def starts(self) -> Floats:
        """The ages at which the intervals of its mortality start."""
        own = self.mortality.table.age
        return np.union1d(own, self.oldest.table.age) if self.oldest else own


def populations(tables: Tables, recipe: Recipe, variables: Sequence[Variable]) -> list[Population]:
    """One for each group, in the order of their labels. Groups that match nothing are reported."""
    matcher = _Matcher(tables, recipe, variables)
    found, youngest = matcher.populations(), matcher.mortality.table["age"].min()
    if not recipe.window.age and (firsts := {p.ages[0] for p in found}) != {youngest}:
        listed = " or ".join(f"{age:g}" for age in sorted(firsts))
        note(f"Results are at age {listed}, the first that a group has in all files. --age sets another.")
    return by_labels(found)


class _Matcher:
    def __init__(self, tables: Tables, recipe: Recipe, variables: Sequence[Variable]) -> None:
        self.tables, self.recipe, self.columns = tables, recipe, recipe.groups.by or ()
        self.pools_years = recipe.groups.pool_years is not None
        self.matched = [name for name in self.columns if not (self.pools_years and name == "year")]
        if linked := LinkedDeaths(tables, recipe, self.matched) if tables.linked else None:
            self.tables, self.recipe = linked.tables, linked.recipe
        self.mortality = MortalityGroups(tables, recipe, self.matched, linked)
        self.answers = self.tables.rows.get("health") or self.tables.rows.get("survey")
        self.own = self.mortality.columns
        self.theirs = [name for name in self.matched if self.answers and name in self.answers.frame]
        self.health = self._health(variables)
        self.shares_health = _varies(self.mortality.table, set(self.own) - set(self.theirs))
        self.shares_mortality = bool(self.health) and _varies(self.answers, set(self.theirs) - set(self.own))
        self.counted, self.weighted = self._sizes("population", "population"), self._sizes("survey", "weight")

    def populations(self) -> list[Population]:
        found: list[tuple[Labels, Population]] = []
        faults, pairs = [], self._pairs()
        portions = [pairs[first : first + AT_ONCE] for first in range(0, len(pairs), AT_ONCE)]
        for some in tracked(portions, len(portions), "Life tables"):
            made = by_kind(some, self._kind, partial(faults_apart, self._populations))
            for (labels, _), one in zip(some, made, strict=True):
                if isinstance(one, InputError):
                    faults.append((describe_group(self.own, labels), one))
                else:
                    found.append((labels, one))
        if faults and not (found and self.recipe.groups.skip_incomplete):
            raise InputError(f"{faults[0][1]}{SKIP_ADVICE if found else ''}")
        if faults:
            left_out = first_of([group for group, _ in faults], 20)
            note(f"Left out groups that have no life table: {left_out}. The first: {faults[0][1]}")
        if self.shares_mortality:
            return [one for _, one in found]
        schedules = self.mortality.with_parts({labels: one.mortality for labels, one in found})
        return [
            replace(one, mortality=whole) if (whole := schedules[labels]).parts else one
            for labels, one in found
        ]

    def _pairs(self) -> list[Pair]:
        """The labels of each group of mortality, with those of each group of health that matches it."""
        common = [name for name in self.own if name in self.theirs]
        own, theirs = (list(map(names.index, common)) for names in (self.own, self.theirs))
        partners = defaultdict(list)
        for labels in self.health:
            partners[tuple([labels[place].casefold() for place in theirs])].append(labels)
        matches = {
            labels: partners.get(tuple([labels[place].casefold() for place in own]), [])
            for labels in self.mortality.rows
        }
        if self.answers is not None and self.health:
            used = {partner for some in matches.values() for partner in some}
            # A survey's totals are made here, so the user did not give any that go unused.
            given = [labels for labels in self.health if self.tables.survey is None or TOTAL not in labels]
            lonely = [describe_group(self.own, labels) for labels, some in matches.items() if not some]
            unused = [describe_group(self.theirs, labels) for labels in given if labels not in used]
            _report(self.mortality.table.source, self.answers.source, lonely, unused, bool(used))
        nobody: list[Labels | None] = [None]
        return [(labels, partner) for labels, some in matches.items() for partner in some or nobody]

    def _health_of(self, partner: Labels | None) -> Mapping[Variable, Health]:
        return {} if partner is None else self.health[partner]

    def _kind(self, pair: Pair) -> Hashable:
        """Pairs of one kind have their results at the same ages."""
        bands = next(iter(self._health_of(pair[1]).values()), None)
        return self.mortality.kind(pair[0]), bands and bands.start[0]

    def _populations(self, pairs: list[Pair]) -> list[Population]:
        first, partner = pairs[0]
        starts, rows = self.mortality.starts(first), self.mortality.rows[first]
        ages = _ages(starts, rows, self._health_of(partner), self.recipe)
        schedules = self.mortality.schedules([labels for labels, _ in pairs], ages[0])
        return [self._population(*pair, ages, *own) for pair, own in zip(pairs, schedules, strict=True)]

    def _population(
        self,
        labels: Labels,
        partner: Labels | None,
        ages: tuple[float, ...],
        mortality: Schedule,
        oldest: Schedule | None,
    ) -> Population:
        named = dict(zip(self.theirs, partner or [TOTAL] * len(self.theirs), strict=True))
        named.update(zip(self.own, labels, strict=True))
        rows, health = self.mortality.rows[labels], self._health_of(partner)
        flags = self.mortality.flags(labels) | ({"mortality_shared"} if self.shares_mortality else set())
        health_flags, years = {"health_shared"} if self.shares_health else set(), rows.distinct("year")
        if health and "year" not in self.matched and years != {""}:
            health_years = next(iter(health.values())).rows.distinct("year") - {""}
            health_flags |= set() if health_years <= years else {"survey_year_differs"}
        if self.pools_years and "year" in self.columns:
            named["year"] = max(years, key=label_order) or "all"

        # The best count of its people: a population table, the exposures, or a survey's weights.
        key = tuple([named[name].casefold() for name in self.matched])
        exposed = self.own == self.matched and rows.has("population") and not self.tables.linked
        uncounted = (mortality.rows, "population") if exposed else self.weighted.get(key)
        people = self.counted.get(key) if self.counted else uncounted
        if self.recipe.window.age == "all" and not oldest:  # pooling the oldest ages takes some away
            ages = tuple(age for age in ages if age <= mortality.table.age[-1]) or ages[:1]
        ordered = {name: named[name] for name in self.columns}
        return Population(
            ordered, ages, people, mortality, oldest, health, frozenset(flags), frozenset(health_flags)
        )

    def _health(self, variables: Sequence[Variable]) -> ByGroup:
        if self.answers is None or not variables:
            return {}
        if self.tables.health is not None:
            return from_cells(self.answers, self.theirs)
        table, groups = self.mortality.table, self.recipe.groups
        with_total = [name for name in self.theirs if TOTAL in table.distinct(name) and name != "country"]
        with_total += [groups.group] if groups.total or groups.unions else []
        total_over, open_age = with_total[-1] if with_total else None, table["age"].max()
        return from_survey(
            self.answers, self.theirs, variables, self.tables.value_set, total_over, open_age, self.recipe
        )

    def _sizes(self, role: str, column: str) -> dict[Labels, tuple[Slice, str]]:
        """Each group's rows in a table that counts people, if it has all the grouping columns."""
        table = self.tables.rows.get(role)
        if table is None or not {column, *self.matched} <= set(table.frame):
            return {}
        if self.pools_years and (years := table.distinct("year") & self.mortality.table.distinct("year")):
            table = table.where(np.isin(table.text("year"), list(years)))
        over = [name for name in table.labels if name not in self.matched]
        return {
            tuple(map(str.casefold, labels)): (rows.totals_over(over), column)
            for labels, rows in table.split(self.matched).items()
        }


def _varies(table: Slice | None, columns: set[str]) -> bool:
    return table is not None and any(len(table.distinct(name)) > 1 for name in columns)


def _report(mortality: str, health: str, lonely: list[str], unused: list[str], any_match: bool) -> None:
    if not any_match:
        raise InputError(
            f"No group of {mortality} ({first_of(lonely, 3)}) matches one of {health} ({first_of(unused, 3)}). "
            "Use the same labels in both, map them (--category), or leave that column out of --by."
        )
    if lonely:
        note(f"No match in {health}, and so no measure of health, for: {first_of(lonely, 20)}.")
    if unused:
        note(f"No match in {mortality}, and so no estimate, for: {first_of(unused, 20)}.")


def _ages(
    starts: Floats, rows: Slice, health: Mapping[Variable, Health], recipe: Recipe
) -> tuple[float, ...]:
    """The ages asked for, or else the first start of an interval that has both mortality and health."""
    bands, window = next(iter(health.values()), None), recipe.window
    covered = [age for age in starts.tolist() if bands is None or age >= bands.start[0]]
    asked = covered if window.age == "all" else sorted(set(window.age)) or covered[:1]
    first = asked[0] if asked else starts[-1]
    if first < starts[0]:
        problem = (
            f"mortality starts at age {starts[0]:g}, so it does not cover age {first:g}. Ask for a later age."
        )
        raise rows.error(rows["age"].argmin(), problem)
    if bands is not None and first < bands.start[0]:
        raise bands.rows.error(
            bands.rows["age"].argmin(),
            f"health starts at age {bands.start[0]:g}, so it does not cover age {first:g}. "
            "Ask for a later age, or add rows or bands for the younger ages.",
        )
    ends = {"horizon": window.horizon, "until": window.until, "max_age": recipe.mortality.max_age}
    ends |= {"open_age": recipe.mortality.open_age} if recipe.mortality.open_interval == "half_year" else {}
    for name, end in ends.items():
        if end is not None and end <= first:
            raise InputError(f"`{name}` must lie above the age {first:g}, but is {end:g}.")
        if end is not None and window.age != "all" and asked[-1] >= end:
            note(f"There is no result at ages from {end:g}, which is `{name}`.")
        asked = [age for age in asked if end is None or age < end]
    return tuple(asked)
