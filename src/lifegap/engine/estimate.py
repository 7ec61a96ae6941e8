"""`estimate(tables, recipe)`: what the papers, users' studies, the command line, the API and `validate` all call."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial, reduce
from itertools import islice
from typing import Any

from lifegap.engine import decomposition
from lifegap.engine.batches import Batch
from lifegap.engine.blocks import read_tails
from lifegap.engine.chain_planner import ChainPlanner
from lifegap.engine.chains import ChainPopulation, from_transitions
from lifegap.engine.columns import for_tables
from lifegap.engine.contrasts import keys_of, ladders, note_unlisted, strata
from lifegap.engine.gradients import with_gradient_flags
from lifegap.engine.groups import G, Group, by_labels
from lifegap.engine.health import variable_of
from lifegap.engine.measures import OF_STATES, Measure, measure_named
from lifegap.engine.notes import each_once, note
from lifegap.engine.panel import from_panel
from lifegap.engine.patients import add_shortfalls, mix_sexes
from lifegap.engine.plan import Plan
from lifegap.engine.planner import Levels, LifeTablePlanner, Planner
from lifegap.engine.populations import Population, populations
from lifegap.engine.recipe import SHORTFALL_MEASURES, USUAL_OF_STATES, Recipe, Split
from lifegap.engine.results import MAIN, Result, Results
from lifegap.engine.tables import Tables
from lifegap.engine.unused import note_unused
from lifegap.engine.workers import each_result, tracked
from lifegap.errors import InputError
from lifegap.files import PathLike
from lifegap.methods import bootstrap
from lifegap.methods.arrays import Floats
from lifegap.methods.bootstrap import Draws
from lifegap.methods.percentiles import Tails
from lifegap.process import without_garbage_collection

PORTION = 256  # populations in one plan: memory does not grow with the number of groups
LARGE = 200_000  # rows, from which all cores are used from the start
# Variants that differ only in these options share their populations, and so their draws.
AFTER_PREPARATION = {
    *("measures", "hli", "order", "contrasts", "shares", "standard", "interval", *Split.model_fields),
    *("indicator", "healthy_survival", "rewards", "value_set"),
    *("discount", "survivors", "origin", "unhealthy_at_start"),
}
NEEDS = {
    "prevalence": "a prevalence, from a health file or a survey",
    "self_rated": "a survey's self-rated health",
    "stairs": "a survey's answers on stairs",
    "utility": "a utility, or a survey's EQ-5D states with a value set",
    "vas": "a survey's EQ-VAS",
    "transitions": "transitions or a panel (lifegap multistate)",
    "healthy_state": "transitions or a panel, with a healthy state (--healthy-states)",
    "panel": "a panel (lifegap multistate --panel)",
}


def estimate(tables: Tables, recipe: Recipe, variants: Mapping[str, Recipe] | None = None) -> Results:
    """The results of `recipe`, as the variant "main", and of each of `variants`.

    All share the seed and the replicates of `recipe`, and those that differ only in their formulas share the work.
    """
    return Calculation(tables, recipe, variants).results()


class Calculation:
    """The same in stages, so that blocks of replicates can be separate jobs: see `blocks.write_block`."""

    @without_garbage_collection()
    def __init__(self, tables: Tables, recipe: Recipe, variants: Mapping[str, Recipe] | None = None) -> None:
        self.tables, self.interval = tables, recipe.interval
        self.recipes = {
            name: for_tables(one, tables) for name, one in {MAIN: recipe, **(variants or {})}.items()
        }
        self._is_large = sum(map(len, tables.rows.values())) > LARGE
        self.plans: list[Plan] = []
        self.populations: dict[str, Sequence[Population]] = {}
        self.chains: dict[str, Sequence[ChainPopulation]] = {}
        self.numbers: dict[str, list[Result]] = {name: [] for name in self.recipes}
        self.measures: dict[str, Sequence[Measure]] = {}
        alike = defaultdict(list)
        for name, one in self.recipes.items():
            alike[_preparation(one)].append(name)
        with each_once():
            for names in alike.values():
                self._plan(names)
            note_unused(tables, self.recipes, self.measures)
        if self._resampled() and (self.interval.replicates + 1) * (1 - self.interval.confidence) < 1:
            raise InputError(f"{self.interval.replicates} replicates are too few for this `confidence`.")
        drawn = (result for plan in self.plans for result in plan.resampled)
        if self.interval.interval == "analytic" and any(result.variant == MAIN for result in drawn):
            note(
                "Surveys, parts and contrasts of shared data have no analytic interval, and keep the bootstrap."
            )
        observed = each_result([plan.observed for plan in self.plans], "Estimates", self._is_large)
        for plan, numbers in zip(self.plans, observed, strict=True):
            plan.record(numbers, self.interval.confidence)
        if any(one.measure.of_qale and one.value < 0 and not one.contrast for one in self.numbers[MAIN]):
            note("The patients' QALYs exceed the population's QALE. Check that both are discounted alike.")

    def statistic(self, draws: Draws) -> dict[str, Floats]:
        return {name: plan.replicates(draws) for name, plan in self._resampled().items()}

    def results(self, blocks: Iterable[PathLike] = ()) -> Results:
        """With the intervals of stored `blocks`, or else of replicates drawn now."""
        stored = read_tails(blocks)
        if stored and stored.keys() != self._resampled().keys():
            note("The stored replicates are of another calculation or version, so they were drawn again.")
            stored = {}
        tails = (stored[name] for name in self._resampled()) if stored else self._tails()
        for plan, own in zip(self._resampled().values(), tails, strict=True):
            plan.bound(own, self.interval.confidence)
        numbers = [result for own in self.numbers.values() for result in own]
        columns = self.recipes[MAIN].groups.by or ()
        return Results(numbers, columns, self.populations, self.chains, self.recipes, self.tables)

    def _tails(self) -> Iterator[Tails]:
        """Of each resampled plan in turn. A task is one chunk of one plan's replicates."""
        chunks = bootstrap.blocks(self.interval.replicates, bootstrap.CHUNK)
        tasks = [
            partial(plan.tails, self.interval, chunk)
            for plan in self._resampled().values()
            for chunk in chunks
        ]
        parts = each_result(tasks, "Bootstrap", self._is_large)
        for first in parts:
            yield reduce(Tails.joined, islice(parts, len(chunks) - 1), first)

    def _resampled(self) -> dict[str, Plan]:
        return {f"plan {i} of {len(p.resampled)} numbers": p for i, p in enumerate(self.plans) if p.resampled}

    def _plan(self, names: Sequence[str]) -> None:
        """Plan the variants that share one set of populations."""
        recipes = {name: self.recipes[name] for name in names}
        everyone: Sequence[Any]
        if self.tables.multistate:
            source = from_transitions if self.tables.panel is None else from_panel
            everyone = source(self.tables, recipes[names[0]])
            self.chains |= dict.fromkeys(names, everyone)
        else:
            asked = ((m, recipe) for recipe in recipes.values() for m in _asked(recipe, self.tables))
            needs = (variable_of(m, recipe) for m, recipe in asked if m.needs not in OF_STATES)
            everyone = populations(self.tables, recipes[names[0]], list(dict.fromkeys(filter(None, needs))))
            everyone = with_gradient_flags(everyone, self.recipes[MAIN])
            self.populations |= dict.fromkeys(names, everyone)
        portion_of = _portions(
            everyone, [column for recipe in recipes.values() for column in _compared(recipe)]
        )
        plans = [Plan() for _ in range(max(portion_of.values()) + 1)]
        self.plans += plans
        made: dict[tuple[Population, ...], list[Batch]] = {}
        for name, recipe in recipes.items():
            measures, by_cell = _possible(recipe, self.tables, everyone), self.tables.health is not None
            self.measures[name] = measures
            planners: list[Planner[Any]] = [
                ChainPlanner(plan, name, recipe, measures)
                if self.tables.multistate
                else LifeTablePlanner(plan, name, recipe, measures, by_cell, made)
                for plan in plans
            ]
            if recipe.split.first is not None:
                self.numbers[name] = _differences(planners, everyone, portion_of)
            else:
                self.numbers[name] = _levels_and_contrasts(planners, everyone, portion_of)


Portions = Mapping[tuple[str, ...], int]  # by a population's labels


def _portions(everyone: Sequence[Group], compared: Sequence[str]) -> Portions:
    """Populations that are compared with one another stay together."""
    found: dict[tuple[str, ...], int] = {}
    portion = size = 0
    for stratum in strata(everyone, compared):
        if size >= PORTION:
            portion, size = portion + 1, 0
        found |= {tuple(population.labels.values()): portion for population in stratum}
        size += len(stratum)
    return found


def _in_portions(sets: Iterable[Sequence[Group]], portion_of: Portions) -> dict[int, list]:
    found = defaultdict(list)
    for members in sets:
        found[portion_of[tuple(members[0].labels.values())]].append(members)
    return found


def _levels_and_contrasts(
    planners: Sequence[Planner[G]], everyone: Sequence[G], portion_of: Portions
) -> list[Result]:
    groups = planners[0].recipe.groups
    levels: Levels = {}
    portions = _in_portions(([one] for one in everyone), portion_of).items()
    for portion, own in tracked(portions, len(portions), "Checks"):
        levels |= planners[portion].levels([one for (one,) in own])
    if planners[0].recipe.patients.female is not None:
        mixed = {
            one: portion
            for portion, own in portions
            for one in mix_sexes(planners[portion], [x for (x,) in own], levels)
        }
        everyone, portion_of = (
            by_labels(list(mixed)),
            {tuple(one.labels.values()): mixed[one] for one in mixed},
        )
    for one in everyone if any(measure.of_qale for measure in planners[0].measures) else ():
        add_shortfalls(planners[portion_of[tuple(one.labels.values())]], one, levels)
    found = [result for one in everyone for result in levels[one].values() if not result.measure.standardized]
    if any(measure.standardized for measure in planners[0].measures):
        standard = ladders(everyone, groups.group, list(groups.standard or ()), "standard")
        for portion, own in _in_portions(standard, portion_of).items():
            found += planners[portion].standardized(own, levels)
    if groups.order:
        for portion, own in _in_portions(ladders(everyone, groups.group, groups.order), portion_of).items():
            found += planners[portion].contrasts(own, levels)
        if planners[0].variant == MAIN:
            note_unlisted(everyone, groups.group, [*groups.order, *(groups.unions or ())])
    return found


def _differences(
    planners: Sequence[Planner[Any]], everyone: Sequence[Any], portion_of: Portions
) -> list[Result]:
    recipe, found = planners[0].recipe, []
    compared = {tuple(sides[0]): sides for sides in decomposition.pairs(everyone, recipe)}
    for portion, firsts in _in_portions(compared, portion_of).items():
        if recipe.split.composition:
            found += [
                r
                for first in firsts
                for r in decomposition.by_composition(planners[portion], compared[first])
            ]
        elif isinstance(planner := planners[portion], ChainPlanner):
            found += [r for first in firsts for r in planner.by_move(*(side for (side,) in compared[first]))]
        else:
            found += decomposition.by_age(planner, [compared[first] for first in firsts])
    if not found:
        raise InputError("None of these measures can be decomposed in this way.")
    return found


def _preparation(recipe: Recipe) -> str:
    """The choices that decide the populations, their life tables and their bands of health."""
    regrouped = recipe.groups.unions or recipe.groups.total or recipe.mortality.shared_from
    later = AFTER_PREPARATION if regrouped else {*AFTER_PREPARATION, "group"}
    return repr({name: value for name, value in recipe.choices().items() if name not in later})


def _compared(recipe: Recipe) -> list[str]:
    ordered = recipe.groups.order or recipe.groups.standard
    return [
        *([recipe.groups.group] if ordered else []),
        *(recipe.split.first or ()),
        recipe.split.composition or "",
        "" if recipe.patients.female is None else "sex",
    ]


def _asked(recipe: Recipe, tables: Tables) -> list[Measure]:
    usual = USUAL_OF_STATES if tables.multistate else recipe.usual_measures
    # A gap is split for the mix of states, unless the starting states are asked for.
    usual = usual[:-1] if tables.multistate and recipe.split.first else usual
    names = [*(recipe.what.measures or usual), *_implied(recipe)]
    asked = [measure_named(name) for name in dict.fromkeys(names)]
    if recipe.patients.qalys is None and (wanting := [measure for measure in asked if measure.of_qale]):
        raise InputError(f"{wanting[0].label} needs the QALYs that the patients expect (--qalys).")
    if recipe.patients.female is None:
        return asked
    unmixed = [measure for measure in asked if not (measure.year_weight or measure.of_qale)]
    if named := [m for m in unmixed if m.name in (*recipe.what.measures, *_implied(recipe))]:
        raise InputError(
            f"{named[0].label} is no expectancy, so it has no value for a mix of sexes (--female)."
        )
    return [measure for measure in asked if measure not in unmixed]


def _implied(recipe: Recipe) -> list[str]:
    """The measures that other options ask for. A shortfall comes with the QALE that it is of."""
    named = any(measure_named(name).of_qale for name in recipe.what.measures)
    shortfalls = () if recipe.patients.qalys is None else ("qale",) if named else SHORTFALL_MEASURES
    return [*(["hli_gini"] if recipe.what.hli else []), *shortfalls]


def _unmet(measure: Measure, recipe: Recipe, tables: Tables, everyone: Sequence[Any]) -> str | None:
    """What the measure needs, if no population has it."""
    if not tables.multistate:
        variable = variable_of(measure, recipe)
        return None if any(variable in one.health for one in everyone) else measure.needs
    need = "healthy_state" if measure.needs == "prevalence" else measure.needs
    met = {"transitions": True, "panel": tables.panel is not None}
    met["healthy_state"] = any(one.healthy(recipe).any() for one in everyone)
    return None if met.get(need or "") else need


def _possible(recipe: Recipe, tables: Tables, everyone: Sequence[Any]) -> list[Measure]:
    """The measures that the data allow. It is an error if one that was named is not among them."""
    column, standard = recipe.groups.group, recipe.groups.standard or {}
    groups = {population.labels.get(column, "").casefold() for population in everyone}
    named, found = {*recipe.what.measures, *_implied(recipe)}, []
    for measure in _asked(recipe, tables):
        if need := _unmet(measure, recipe, tables, everyone):
            lack = NEEDS[need]
        elif measure.standardized and not (
            sum(standard.values()) and groups >= set(keys_of(column, list(standard)))
        ):
            lack = f"a weight for the files' groups of {column}, such as --standard low=0.3,high=0.7"
        else:
            found.append(measure)
            continue
        if measure.name in named:
            raise InputError(f"{measure.label} ({measure.name}) needs {lack}.")
        if recipe.what.recipe:
            note(f"There is no {measure.name}, which needs {lack}.")
    if not found:
        raise InputError(f"None of the measures of {recipe.what.recipe} can be estimated: they need {lack}.")
    return found
