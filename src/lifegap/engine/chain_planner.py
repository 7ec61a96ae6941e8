"""The steps of a plan for populations that move between states: their measures, and the parts of a gap."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from lifegap.engine import decomposition
from lifegap.engine.batches import Sample
from lifegap.engine.chain_cohort import ChainCohort
from lifegap.engine.chains import SAME_AGE, ChainPopulation
from lifegap.engine.measures import Measure
from lifegap.engine.notes import note
from lifegap.engine.planner import Levels, Planner
from lifegap.engine.recipe import Recipe
from lifegap.engine.results import Evidence, Kind, Result
from lifegap.engine.tables import TOTAL
from lifegap.errors import InputError
from lifegap.methods import multistate, panel
from lifegap.methods.arrays import Floats, band_of, ratio
from lifegap.methods.bootstrap import Draws
from lifegap.tables.estimates import Method
from lifegap.tables.flags import MOST_UNCOVERED

BY_MOVE = "A part of the second group minus the first: due to onset, recovery, mortality or the starting mix."
FITTED = " The intensities are fitted to a panel by maximum likelihood."
DRAWN = (
    "Percentiles over normal draws of the coefficients, whose covariance follows the panel's design. It leaves out "
    "attrition, misreported states, and any misfit of the curves in age."
)
LEAST_REPEATED = 1e-4  # of the years lived, for a table's repeated last step to be flagged
LEAST_SHARE = 1e-9  # of the rows of a distribution


class ChainPlanner(Planner[ChainPopulation]):
    def measures_of(self, *populations: ChainPopulation) -> list[Measure]:
        """With one for each state, or each move, where a measure stands for several."""
        has_health = all(one.healthy(self.recipe).any() for one in populations)
        possible = [m for m in self.measures if has_health or m.needs not in ("prevalence", "healthy_state")]
        states = [state for state in populations[0].states if all(state in one.states for one in populations)]
        return [
            each for measure in possible for each in _each(measure, states, list(populations[0].fitted or ()))
        ]

    def levels(self, populations: Sequence[ChainPopulation]) -> Levels:
        found: Levels = {}
        for one in populations:
            found[one], observed = {}, Sample()
            for age in one.ages:
                cohort = _cohort(one, self.recipe, age, observed)
                for measure in (m for m in self.measures_of(one) if not m.by_age or age == one.ages[0]):
                    kind = self._kind(one) if measure.has_interval else ""
                    about = (
                        measure,
                        self._evidence(one, cohort, measure),
                        self._method(one, measure, kind),
                        kind,
                    )
                    ages, places = _rows_of(measure, cohort, one)
                    limits = {"least": measure.least, "most": measure.most}
                    results = [Result(self.variant, one.labels, x, *about, **limits) for x in ages]  # type: ignore[arg-type]
                    found[one] |= {(result.age, measure.name): result for result in results}
                    self.plan.add(
                        results, partial(_evaluate, one, measure, self.recipe, age, ages, places), one
                    )
        return found

    def by_move(self, first: ChainPopulation, second: ChainPopulation) -> list[Result]:
        """Second minus first, for each expectancy: by age, and into onset, recovery, mortality and the start."""
        recipe, age, found = self.recipe, first.ages[0], []
        if first.states != second.states:
            raise InputError(f"{first} and {second} have different states, so their gap cannot be split.")
        cohorts = [_cohort(one, recipe, age, Sample()) for one in (first, second)]
        steps = _alike([cohort.chain for cohort in cohorts])[0].age[:-1]
        starts = steps[steps < min(first.observed[1], second.observed[1])]
        split = recipe.split
        starts = np.array(split.part_ages) if split.part_ages else starts[starts % (split.step or 1) == 0]
        bands = np.union1d(steps[0], starts[(starts > steps[0]) & (starts <= steps[-1])])
        causes = _causes(cohorts[0].healthy)
        names = [*causes, "mortality", *(["start"] if recipe.multistate.start is None else [])]
        rows = [(part, x) for part in names for x in (*bands, None)] + [(TOTAL, None)]
        kind, labels = self._kind(first), decomposition.shared_labels(first, second)
        for measure in (m for m in self.measures_of(first, second) if not m.by_age and not m.standardized):
            if not measure.year_weight:
                if measure.name in recipe.what.measures:
                    note(f"{measure.name} is not split: from transitions, only expectancies are.")
                continue
            evidence = Evidence.joined(
                [self._evidence(one, own, measure) for one, own in zip((first, second), cohorts, strict=True)]
            )
            about = measure, evidence, self._method(first, measure, kind, BY_MOVE), kind
            own = [
                Result(
                    self.variant, labels, age if x is None else x, *about, part=part, over_all_ages=x is None
                )
                for part, x in rows
            ]
            self.plan.add(own, partial(_parts, (first, second), measure, recipe, bands, len(names)), first)
            found += own
        return found

    def _formula(self, measure: Measure) -> tuple[str, Callable[..., object]]:
        usual = multistate.person_years if measure.year_weight else multistate.time_distribution
        own = measure.function if measure.needs != "prevalence" else None
        return f"{measure.label}, from a multistate life table.", own or usual

    def _interval(self, measure: Measure, kind: Kind) -> str:
        return DRAWN

    def _method(self, one: ChainPopulation, measure: Measure, kind: Kind, preface: str = "") -> Method:
        function = (
            multistate.decompose_years
            if preface
            else multistate.person_years
            if measure.year_weight
            else None
        )
        return self.method(measure, kind, preface + (FITTED if one.fitted else ""), function)

    def _kind(self, one: ChainPopulation) -> Kind:
        return "bootstrap" if one.fitted and self.recipe.interval.interval != "none" else ""

    def _evidence(self, one: ChainPopulation, cohort: ChainCohort, measure: Measure) -> Evidence:
        window, chain = self.recipe.window, cohort.chain
        years, middle = cohort.years_by_step(np.ones(len(one.states)))[0], chain.age[:-1] + chain.width / 2
        beyond = years[(middle < one.observed[0]) | (middle > one.observed[1])].sum()
        if not one.fitted and ratio(beyond, years.sum()) > MOST_UNCOVERED:
            note(
                f"{one.rows[0].source} ends at age {one.observed[1]:g} with many still alive, and its last step is "
                f"repeated. To count only the years that it covers, give --horizon {one.observed[1]:g}."
            )
        holds = {
            "discounted": measure.discounted and window.discount > 0,
            "upper_age_limit": window.horizon is not None or (measure.of_events and window.until is not None),
            "transitions_extrapolated": ratio(beyond, years.sum())
            > (MOST_UNCOVERED if one.fitted else LEAST_REPEATED),
        }
        flags = one.flags - ({"start_fitted"} if measure.first_state or measure.needs == "panel" else set())
        rows = [own.aged(pooled=measure.by_age) for own in one.rows]
        return Evidence.of(rows, [*flags, *(flag for flag in holds if holds[flag])])


def _each(measure: Measure, states: Sequence[str], moves: Sequence[str]) -> list[Measure]:
    def named(name: str, label: str, **about: str | None) -> Measure:
        return replace(measure, name="_".join(name.split()), label=label, **about)  # type: ignore[arg-type]

    if measure.for_each == "state":
        return [named(f"years in {state}", f"Years in the state {state}", state=state) for state in states]
    if measure.for_each == "move":
        return [named(f"intensity {move}", f"Intensity from {move}", state=move) for move in moves]
    if measure.for_each == "start":
        totals = [
            ("le", "Life expectancy", None),
            *((f"years in {s}", f"Years in the state {s}", s) for s in states),
        ]
        return [
            named(f"{name} from {first}", f"{label}, starting in {first}", state=state, first_state=first)
            for first in states
            for name, label, state in totals
        ]
    return [measure]


def _cohort(one: ChainPopulation, recipe: Recipe, age: float, sample: Sample) -> ChainCohort:
    draws = sample.health
    assert isinstance(draws, Draws)  # no interval is analytic

    def make() -> ChainCohort:
        return ChainCohort(
            one.chain(draws, age), one.states, one.healthy(recipe), one.start(draws, age), recipe
        )

    return sample.kept("chain", (one, age, id(recipe)), make)


def _rows_of(measure: Measure, cohort: ChainCohort, one: ChainPopulation) -> tuple[list[float], np.ndarray]:
    """The ages of a measure's results and, for a curve, their places in what its formula returns."""
    age = cohort.chain.age
    if not measure.by_age:
        return [min(one.ages, key=lambda asked: abs(asked - age[0]))], np.zeros(1, dtype=int)
    if measure.needs == "healthy_state":
        places = np.flatnonzero(cohort.healthy_years.share[0] > LEAST_SHARE)
        return (age[0] + cohort.healthy_years.age[places]).round(9).tolist(), places
    places = np.flatnonzero((age[:-1] < one.observed[1]) | (age[:-1] == age[0]))
    return age[places].round(9).tolist(), places


def _weights(measure: Measure, cohort: ChainCohort) -> tuple[Floats, float]:
    """What a year in each state counts for, and the rate of discount."""
    assert measure.year_weight
    counted = cohort.healthy if measure.needs == "prevalence" else np.ones(len(cohort.states))
    counted = np.array(cohort.states) == measure.state if measure.state else counted
    return measure.year_weight(
        counted.astype(float)
    ), cohort.recipe.window.discount if measure.discounted else 0.0


def _evaluate(
    one: ChainPopulation,
    measure: Measure,
    recipe: Recipe,
    age: float,
    ages: list[float],
    places: np.ndarray,
    sample: Sample,
    _: Floats,
) -> Floats:
    if measure.function is panel.fit_intensities and not measure.by_age:
        return np.full((1, 1), one.minus_2_log_likelihood)
    if measure.function is panel.fit_intensities:
        assert one.fitted and measure.state and isinstance(sample.health, Draws)
        return one.fitted[measure.state](sample.health, np.array(ages))
    cohort = _cohort(one, recipe, age, sample)
    if measure.year_weight:
        return cohort.years_by_step(*_weights(measure, cohort), measure.first_state).sum(
            axis=-1, keepdims=True
        )
    with np.errstate(invalid="ignore", divide="ignore"):  # as where nobody is ever healthy
        values = measure.formula(cohort)
    return values.reshape(len(values), -1)[:, places]


def _causes(healthy: np.ndarray) -> dict[str, np.ndarray]:
    """The moves [from, to] between living states that each part holds."""
    origin, target = healthy[:, None], healthy[None]
    others = (origin == target) & ~np.eye(healthy.size, dtype=bool)
    causes = {"onset": origin & ~target, "recovery": ~origin & target, "other_moves": others}
    return {name: moves for name, moves in causes.items() if moves.any()}


def _alike(chains: Sequence[multistate.Chain]) -> list[multistate.Chain]:
    """With the same steps: the chain that dies out first goes on to the other's end."""
    count = max(chain.width.size for chain in chains)
    first, second = (chain.repeating_last(count - chain.width.size) for chain in chains)
    if not np.allclose(first.age, second.age, rtol=0, atol=SAME_AGE):
        raise InputError("A gap can be split only between groups whose transitions have the same steps.")
    return [first, second]


def _parts(
    sides: Sequence[ChainPopulation],
    measure: Measure,
    recipe: Recipe,
    bands: Floats,
    count: int,
    sample: Sample,
    _: Floats,
) -> Floats:
    one, other = (_cohort(side, recipe, sides[0].ages[0], sample) for side in sides)
    first, second = _alike([one.chain, other.chain])
    starts = one.start, other.start
    if measure.first_state:
        starts = (np.eye(len(one.states))[[one.states.index(measure.first_state)]],) * 2
    moves = multistate.decompose_years(first, second, starts, *_weights(measure, one))
    by_step = [moves.living[:, own].sum(axis=1) for own in _causes(one.healthy).values()]
    by_step += [moves.dying.sum(axis=1), moves.start[:, None] * (first.age[:-1] == first.age[0])]
    member = band_of(first.age[:-1], bands)[:, None] == np.arange(bands.size)
    return decomposition.with_totals([part @ member for part in by_step[:count]])
