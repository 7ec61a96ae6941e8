"""The groups of a mortality table: their years, unions and totals, and the oldest ages that they share."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from lifegap.engine.columns import united_keys
from lifegap.engine.life_tables import Schedule, age_starts, kind_of
from lifegap.engine.linked import LinkedDeaths
from lifegap.engine.notes import note
from lifegap.engine.old_ages import schedules_of
from lifegap.engine.recipe import Recipe
from lifegap.engine.tables import TOTAL, Labels, Slice, Tables
from lifegap.engine.totals import adds_up, parts_of
from lifegap.errors import InputError
from lifegap.methods.arrays import Floats
from lifegap.readers.by_age import describe_group
from lifegap.readers.labels import group_key
from lifegap.tables.grouping import by_kind


class MortalityGroups:
    def __init__(
        self, tables: Tables, recipe: Recipe, columns: Sequence[str], linked: LinkedDeaths | None = None
    ) -> None:
        """`columns` set the groups apart, as far as the table has them. Its other columns are added up."""
        self.recipe, self.compared, self.old_ages = recipe, recipe.groups.group, tables.rows.get("old_ages")
        self.table = linked.deaths if linked else _in_years(tables.rows["mortality"], recipe)
        self._schedules_of = linked.schedules if linked else schedules_of
        self.columns = [name for name in columns if name in self.table.frame]
        self.over = [name for name in self.table.labels if name not in self.columns]
        self.rows = {
            labels: rows.totals_over(self.over) for labels, rows in self.table.split(self.columns).items()
        }
        self._parts = parts_of(self.rows)
        self._strata: dict[Labels, dict[str, Labels]] = defaultdict(dict)  # the compared groups in each
        for labels in self.rows if self.compared in self.columns else ():
            self._strata[self._stratum(labels)][labels[self.columns.index(self.compared)]] = labels
        self._add_unions()
        self._shared: dict[tuple[Labels, float], Schedule] = {}

    def starts(self, labels: Labels) -> Floats:
        return age_starts(self.rows[labels], self._added_over())

    def kind(self, labels: Labels) -> Hashable:
        return kind_of(self.rows[labels], self._added_over())

    def schedules(self, groups: Sequence[Labels], age: float) -> list[tuple[Schedule, Schedule | None]]:
        """For groups of one kind: the table from the interval that holds `age`, and any shared one that follows."""
        starts = self.starts(groups[0])
        first = starts[starts <= age][-1]
        oldest = {labels: self._oldest(labels, starts, first) for labels in groups}

        def end(labels: Labels) -> float:
            shared = oldest[labels]
            return shared.table.age[0] if shared else self.recipe.window.horizon or np.inf

        def build(some: list[Labels]) -> list[Schedule]:
            rows = [self.rows[labels] for labels in some]
            return self._schedules_of(rows, self._added_over(), first, end(some[0]), self.recipe.mortality)

        own = by_kind(groups, end, build)
        for labels, schedule in zip(groups, own, strict=True):
            schedule.key = tuple(map(str.casefold, labels))
        return [(schedule, oldest[labels]) for labels, schedule in zip(groups, own, strict=True)]

    def with_parts(self, schedules: Mapping[Labels, Schedule]) -> dict[Labels, Schedule]:
        """Tell each total and union the schedules that it is made of, where their deaths add up to its own."""
        found = dict(schedules)
        for labels, members in self._parts.items():
            if labels in found and all(member in found for member in members):
                whole, parts = found[labels], tuple(found[member] for member in members)
                same_ages = all(np.array_equal(part.table.age, whole.table.age) for part in parts)
                if same_ages and adds_up(whole.deaths, [part.deaths for part in parts]):
                    found[labels] = replace(whole, parts=parts)
        return found

    def flags(self, labels: Labels) -> set[str]:
        if not self.over:
            return set()
        added_up = {name for name in self.over if len(self.rows[labels].distinct(name)) > 1}
        unasked = added_up - ({"year"} if self.recipe.groups.pool_years is not None else set())
        holds = {"mortality_years_pooled": "year" in added_up, "counts_added_up": bool(unasked)}
        return {flag for flag in holds if holds[flag]}

    def _added_over(self) -> list[str]:
        return [*self.over, *([self.compared] if self.compared in self.columns else [])]

    def _stratum(self, labels: Labels) -> Labels:
        return tuple(label for name, label in zip(self.columns, labels, strict=True) if name != self.compared)

    def _together(self, members: Sequence[Labels]) -> Slice:
        positions = np.concatenate([self.rows[member].positions for member in members])
        return self.table.at(positions)

    def _add_unions(self) -> None:
        """Each union of groups, and each total that is wanted but not given."""
        unions = united_keys(self.recipe)
        if unions and not self._strata:
            raise InputError(f"There are unions, but {self.table.source} has no column {self.compared}.")
        for stratum, groups in self._strata.items():
            keyed = {group_key(self.compared, label): labels for label, labels in groups.items()}
            made = {TOTAL: list(groups.values())} if self.recipe.groups.total and TOTAL not in groups else {}
            for name, keys in unions.items():
                if name.casefold() in {*keyed, TOTAL} or not keys <= set(keyed) - {TOTAL}:
                    known = ", ".join(label for label in groups if label != TOTAL)
                    raise InputError(f"The union {name} needs a name of its own, and may unite only {known}.")
                made[name] = [keyed[key] for key in sorted(keys)]
            place = self.columns.index(self.compared)
            for name, members in made.items():
                labels = (*stratum[:place], name, *stratum[place:])
                self.rows[labels], self._parts[labels] = self._together(members), members

    def _oldest(self, labels: Labels, starts: Floats, first: float) -> Schedule | None:
        """The mortality that the groups of a stratum share at the oldest ages."""
        method, wanted = self.recipe.mortality, self.recipe.mortality.shared_from
        if wanted is None or wanted >= (self.recipe.window.horizon or np.inf):
            return None
        rows, stratum = self._shared_rows(labels), self._stratum(labels)
        last = rows["age"][rows["deaths"] != 0].max(initial=0)  # the shared ages must hold deaths
        common = np.intersect1d(starts, age_starts(rows, rows.labels))
        usable = common[(common > first) & (common <= min(wanted, last))]
        if not usable.size:
            raise rows.error(-1, f"no interval above {first:g} starts by {wanted:g}. Change --shared-from.")
        if (age := usable[-1]) < wanted:
            note(
                f"All groups share one mortality from {age:g}: the data do not allow it to start at {wanted:g}."
            )
        if (stratum, age) not in self._shared:
            make = self._schedules_of if self.old_ages is None else schedules_of
            (schedule,) = make([rows], rows.labels, age, method.max_age or np.inf, method)
            self._shared[stratum, age] = replace(schedule, key=("oldest", *map(str.casefold, stratum)))
        return self._shared[stratum, age]

    def _shared_rows(self, labels: Labels) -> Slice:
        if (rows := self.old_ages) is None:
            groups = self._strata.get(self._stratum(labels), {TOTAL: labels})
            return self.rows[groups[TOTAL]] if TOTAL in groups else self._together(list(groups.values()))
        source = rows.source
        for name, label in zip(self.columns, labels, strict=True):
            if name in rows.labels and name != self.compared:
                rows = rows.where(np.char.lower(rows.text(name).astype(str)) == label.lower())
        if not len(rows):
            raise InputError(f"{source} has no mortality for {describe_group(self.columns, labels)}.")
        return rows.totals_over(rows.labels)


def _in_years(rows: Slice, recipe: Recipe) -> Slice:
    wanted = recipe.groups.pool_years
    if wanted is None or wanted == "all":
        return rows
    years, others = [str(year) for year in wanted], [name for name in rows.labels if name != "year"]
    chosen = rows.where(np.isin(rows.text("year"), years))
    for labels, own in chosen.split(others).items() if len(chosen) else [((), chosen)]:
        if lacking := sorted(set(years) - own.distinct("year")):
            group = f" for {describe_group(others, labels)}" if labels else ""
            has = ", ".join(sorted(rows.distinct("year"))) or "no year"
            raise InputError(f"{rows.source} has no mortality in {lacking[0]}{group}. It has {has}.")
    return chosen
