"""Turn one recipe into steps of a plan: each group's measures, and the contrasts between groups."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, Generic

import numpy as np

from lifegap.engine.batches import Batch, Sample, batches
from lifegap.engine.contrasts import CONTRASTS, STANDARDIZED, group_sizes
from lifegap.engine.groups import G, Group
from lifegap.engine.health import SIMPLE_SAMPLE, variable_of
from lifegap.engine.measures import Measure
from lifegap.engine.notes import note
from lifegap.engine.plan import Plan
from lifegap.engine.populations import Population
from lifegap.engine.recipe import Recipe
from lifegap.engine.results import Evidence, Kind, Result
from lifegap.engine.tables import TOTAL
from lifegap.engine.warnings import assess
from lifegap.methods.arrays import Floats, floats
from lifegap.sources.instruments import INSTRUMENTS
from lifegap.tables.estimates import Method

Levels = dict[Group, dict[tuple[float, str], Result]]  # each group's own results, by age and measure
INTERVALS = {
    "": "",
    "bootstrap": "Percentiles of a bootstrap.",
    "analytic": "A normal interval by the delta method, which gives Chiang's and Jagger's variances.",
}
SHARED = {"health_shared", "mortality_shared"}


@dataclass
class Planner(ABC, Generic[G]):
    """What holds for any kind of population: the numbers across groups."""

    plan: Plan
    variant: str
    recipe: Recipe
    measures: Sequence[Measure]
    by_cell: bool = False  # whether health comes as a table, and not as a survey
    _methods: dict[tuple[str, Kind, str], Method] = field(default_factory=dict, kw_only=True)

    @abstractmethod
    def measures_of(self, *populations: G) -> list[Measure]:
        """Those that all of them have the data for."""

    @abstractmethod
    def levels(self, populations: Sequence[G]) -> Levels:
        """Plan each population's own measures."""

    @abstractmethod
    def _formula(self, measure: Measure) -> tuple[str, Callable[..., Any]]:
        """In words, and as the function that a trace names."""

    @abstractmethod
    def _interval(self, measure: Measure, kind: Kind) -> str:
        """How it is made, and what it covers."""

    def method(
        self, measure: Measure, kind: Kind, preface: str = "", function: Callable[..., Any] | None = None
    ) -> Method:
        """How a number was computed, for its trace."""
        if (key := (measure.name, kind, preface)) not in self._methods:
            summary, usual = self._formula(measure)
            interval = (
                f"{100 * self.recipe.interval.confidence:g}%. {self._interval(measure, kind)}" if kind else ""
            )
            self._methods[key] = Method(
                f"{preface} {summary}".strip(), function or usual, self._choices, interval
            )
        return self._methods[key]

    def ages_from(self, age: float) -> tuple[float, float]:
        return age, self.recipe.window.horizon or np.inf

    def contrasts(self, ladders: Sequence[Sequence[Group]], levels: Levels) -> list[Result]:
        groups, found = self.recipe.groups, []
        for ladder in ladders:
            sizes_at = {}
            for members in self._rungs(ladder, levels, standardized=False):
                if not members[0].measure.has_interval:
                    continue
                if (age := members[0].age) not in sizes_at:
                    sizes_at[age] = group_sizes(ladder, groups.group, self.ages_from(age), groups.shares)
                for name in groups.contrasts:
                    if not CONTRASTS[name].uses_sizes:
                        found.append(self._combined(name, [members[0], members[-1]], np.ones(2), Evidence()))
                    elif members[0].measure.by_age:
                        continue
                    elif sized := sizes_at[age]:
                        found.append(self._combined(name, members, *sized))
                    else:
                        note(
                            "The slope and relative indices need the groups' sizes: give shares or a population."
                        )
        return found

    def standardized(self, ladders: Sequence[Sequence[Group]], levels: Levels) -> list[Result]:
        weights = floats(list((self.recipe.groups.standard or {}).values()))
        rungs = (members for ladder in ladders for members in self._rungs(ladder, levels, standardized=True))
        return [self._combined("", members, weights, Evidence()) for members in rungs]

    @cached_property
    def _choices(self) -> dict[str, Any]:
        return {name: value for name, value in self.recipe.choices().items() if name != "measures"}

    @staticmethod
    def _rungs(ladder: Sequence[Group], levels: Levels, standardized: bool) -> list[list[Result]]:
        """For each age and measure that all the groups have, their results."""
        keys = (
            key for key, result in levels[ladder[0]].items() if result.measure.standardized == standardized
        )
        return [[levels[p][key] for p in ladder] for key in keys if all(key in levels[p] for p in ladder)]

    def _combined(self, name: str, members: Sequence[Result], sizes: Floats, sized: Evidence) -> Result:
        """A contrast of these results; without a name, their standardized mean."""
        contrast, first = CONTRASTS.get(name, STANDARDIZED), members[0]
        evidence = Evidence.joined([*(member.evidence for member in members), sized])
        kind = self._kind_across(members, by_default=not name)
        method = self.method(first.measure, kind, contrast.method, contrast.function)
        labels = first.labels | {self.recipe.groups.group: name or TOTAL}
        result = Result(self.variant, labels, first.age, first.measure, evidence, method, kind, name)
        result.least = -np.inf if name else first.least
        self.plan.add_contrast(result, contrast, members, sizes)
        return result

    def _kind_across(self, members: Sequence[Result], by_default: bool) -> Kind:
        if not all(member.kind for member in members):
            return ""
        shared = SHARED & members[0].evidence.flags or (members[0].measure.needs and not self.by_cell)
        independent = self.recipe.mortality.shared_from is None and not shared
        analytic = independent and all(member.kind == "analytic" for member in members)
        return (
            "analytic"
            if analytic and (by_default or self.recipe.interval.interval == "analytic")
            else "bootstrap"
        )


@dataclass
class LifeTablePlanner(Planner[Population]):
    # Shared by the variants, which then share their draws.
    made: dict[tuple[Population, ...], list[Batch]] = field(default_factory=dict)

    def measures_of(self, *populations: Population) -> list[Measure]:
        needs = {measure.name: variable_of(measure, self.recipe) for measure in self.measures}
        return [
            m
            for m in self.measures
            if not m.of_qale and (not needs[m.name] or all(needs[m.name] in p.health for p in populations))
        ]

    def levels(self, populations: Sequence[Population]) -> Levels:
        found: Levels = {population: {} for population in populations}
        if (key := tuple(populations)) not in self.made:
            self.made[key] = batches(populations, self.recipe)
        observed = Sample()
        for batch in self.made[key]:
            for age in batch.ages:
                for measure in self.measures_of(batch.populations[0]):
                    if not measure.by_age or age == batch.ages[0]:
                        self._add_measure(batch, measure, age, observed, found)
        return found

    def _formula(self, measure: Measure) -> tuple[str, Callable[..., Any]]:
        summary = measure.method or f"{measure.label}."
        if measure.needs == "utility" and (health := self.recipe.health).value_set:
            summary += f" {INSTRUMENTS[health.instrument].scoring.format(health.value_set)}."
        return summary, measure.function or measure.formula

    def _interval(self, measure: Measure, kind: Kind) -> str:
        covered = [] if self.recipe.interval.known_mortality else ["deaths, where their numbers are given"]
        if measure.needs:
            covered.append("health by cell" if self.by_cell else "the survey, with its design")
        caveat = (
            f" For a prevalence, {SIMPLE_SAMPLE}" if self.by_cell and measure.needs == "prevalence" else ""
        )
        return (
            f"{INTERVALS[kind]} It covers the sampling error of {', and of '.join(covered)}. It leaves out "
            "non-response, error in recorded groups, people in institutions, and the error of any step that a flag "
            f"names.{caveat}"
        )

    def _add_measure(
        self, batch: Batch, measure: Measure, age: float, observed: Sample, found: Levels
    ) -> None:
        cohort = partial(observed.cohort, batch, measure, self.recipe, age)
        ages, results = cohort().table.age.tolist() if measure.by_age else [age], []
        for population, (evidence, kind, limits) in zip(
            batch.populations, assess(batch, measure, self.recipe, age, cohort), strict=True
        ):
            method = self.method(measure, kind)
            for x in ages:
                result = Result(self.variant, population.labels, x, measure, evidence, method, kind, **limits)
                found[population][x, measure.name] = result
                results.append(result)
        sources = {"mortality": True, "oldest": batch.populations[0].oldest, "health": measure.needs}
        compute = partial(_evaluate, batch, measure, self.recipe, age)
        self.plan.add(results, compute, batch, [source for source in sources if sources[source]])


def _evaluate(
    batch: Batch, measure: Measure, recipe: Recipe, age: float, sample: Sample, _: Floats
) -> Floats:
    values = measure.formula(sample.cohort(batch, measure, recipe, age))
    return values.reshape(len(values), -1)
