"""Why two populations differ: by age and into mortality and health, or by their composition."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from lifegap.engine.batches import Batch, Grid, Sample, shape_of
from lifegap.engine.contrasts import group_sizes, keys_of, strata
from lifegap.engine.groups import G, Group
from lifegap.engine.measures import Cohort, Measure
from lifegap.engine.notes import note
from lifegap.engine.planner import Planner
from lifegap.engine.populations import Population
from lifegap.engine.recipe import Label, Recipe
from lifegap.engine.results import Evidence, Kind, Result
from lifegap.engine.tables import TOTAL
from lifegap.engine.warnings import assess
from lifegap.errors import InputError
from lifegap.methods.arrays import Floats
from lifegap.methods.composition import composition_and_within, shkolnikov_weights, standardize
from lifegap.methods.decomposition import decompose_expectancy, decompose_stepwise
from lifegap.methods.life_table import LifeTable
from lifegap.readers.by_age import describe_group, first_of

Sides = tuple[list[G], list[G]]
BY_AGE = "A part of the second group minus the first, found by replacing one age at a time."
BY_COMPOSITION = "A part of the second population minus the first: due to its mix of groups, or within them."


def pairs(populations: Sequence[G], recipe: Recipe) -> list[Sides[G]]:
    """For each stratum of the other columns, the populations on either side, all starting at one age."""
    first, second, within = recipe.split.first or {}, recipe.split.second or {}, recipe.split.composition
    if not first or set(first) != set(second):
        raise InputError("Name both sides by the same columns, such as education=low and education=high.")
    if within in first:
        raise InputError(f"{within} cannot both name the sides and be their composition.")
    for choice in (first, second):
        if not _chosen(populations, choice):
            known = dict.fromkeys(
                describe_group(list(choice), [p.labels[c] for c in choice]) for p in populations
            )
            asked = describe_group(list(choice), list(choice.values()))
            raise InputError(f"No group has {asked}. There are: {first_of(list(known), 20)}.")
    sides = [(_chosen(s, first), _chosen(s, second)) for s in strata(populations, [*first, within or ""])]
    if not any(a and b for a, b in sides):
        raise InputError(
            "The two sides never agree in their other columns. Name those columns on both sides too, "
            "such as country=PRT,year=2016."
        )
    if alone := [str((a or b)[0]) for a, b in sides if bool(a) != bool(b)]:
        note(f"Nothing to compare with: {first_of(alone)}.")
    return [_from_common_age(a, b) for a, b in sides if a and b]


def by_age(planner: Planner[Population], compared: Sequence[Sides[Population]]) -> list[Result]:
    """Second minus first. Each result's `part` is mortality, health or total."""
    alike = defaultdict(list)
    for (first,), (second,) in compared:
        alike[shape_of(first), shape_of(second)].append((first, second))
    found: dict[Population, list[Result]] = {first: [] for (first,), _ in compared}
    for members in alike.values():
        sides = [Batch(side, planner.recipe) for side in zip(*members, strict=True)]
        for measure in planner.measures_of(*members[0]):
            if not measure.by_age and not measure.standardized:
                grid = _common_grid(sides, Grid.of(measure, planner.recipe))
                ages, bands = grid.more_ages, _bands(*members[0], sides[0].life_tables(grid), planner.recipe)
                each = _parts_of(planner, sides, measure, ages, bands)
                compute = partial(_parts, sides, measure, planner.recipe, ages, bands)
                planner.plan.add([result for own in each for result in own], compute, sides[0])
                for (first, _), own in zip(members, each, strict=True):
                    found[first] += own
    return [result for own in found.values() for result in own]


def by_composition(planner: Planner[G], sides: Sides[G]) -> list[Result]:
    """Second minus first, for each expectancy. `part` is composition, within or total, for each group.

    A side's total is its groups' mean, weighted by their sizes. If both have a group "total", Shkolnikov's
    weights are used instead, so that the parts add up to the difference between those totals.
    """
    column, age = planner.recipe.split.composition or "", sides[0][0].ages[0]
    named = [{population.labels[column].casefold(): population for population in side} for side in sides]
    totals = [side[TOTAL] for side in named] if all(TOTAL in side for side in named) else []
    groups = [label for label in named[0] if label != TOTAL]
    if set(groups) != set(named[1]) - {TOTAL} or len(groups) < 2:
        raise InputError(f"Both sides need the same two or more groups of {column}, beside {sides[0][0]}.")
    first, second = ([side[label] for label in groups] for side in named)
    counted = [group_sizes(side, column, planner.ages_from(age), None) for side in (first, second)]
    if not counted[0] or not counted[1]:
        raise InputError(f"Composition needs the size of each group of {column}. Give a population file.")
    (sizes, sized), (other_sizes, other_sized) = counted[0], counted[1]

    everyone, found = [*first, *second, *totals], []
    levels, labels = planner.levels(everyone), shared_labels(first[0], second[0])
    names = [*(population.labels[column] for population in first), TOTAL]
    rows = [*((part, name) for part in ("composition", "within") for name in names), (TOTAL, TOTAL)]
    for measure in (m for m in planner.measures_of(*everyone) if m.year_weight and not m.standardized):
        members = [levels[population][age, measure.name] for population in everyone]
        evidence = Evidence.joined([*(member.evidence for member in members), sized, other_sized])
        kind: Kind = "bootstrap" if all(member.kind for member in members) else ""
        method = planner.method(measure, kind, BY_COMPOSITION, composition_and_within)
        own = [
            Result(planner.variant, labels | {column: name}, age, measure, evidence, method, kind, part=part)
            for part, name in rows
        ]
        columns = [planner.plan.column[member] for member in members]
        planner.plan.add(own, partial(_composition, columns, [sizes, other_sizes]), None)
        found += own
    return found


def _chosen(populations: Sequence[G], choice: Mapping[str, Label]) -> list[G]:
    wanted = {name: keys_of(name, [label])[0] for name, label in choice.items()}
    return [p for p in populations if all(p.labels[name].casefold() == key for name, key in wanted.items())]


def _from_common_age(first: list[G], second: list[G]) -> Sides[G]:
    age = max(population.ages[0] for population in (*first, *second))
    return [replace(one, ages=(age,)) for one in first], [replace(one, ages=(age,)) for one in second]


def shared_labels(first: Group, second: Group) -> dict[str, str]:
    return {name: label for name, label in first.labels.items() if second.labels[name] == label}


def _common_grid(sides: Sequence[Batch], grid: Grid) -> Grid:
    """Each side gets the other's ages too."""
    while (joined := tuple(np.union1d(*(side.life_tables(grid).age for side in sides)))) != grid.more_ages:
        grid = grid._replace(more_ages=joined)
    return grid


def _bands(first: Population, second: Population, table: LifeTable, recipe: Recipe) -> Floats:
    """The first ages of the bands in which the parts are added up."""
    starts, split = np.intersect1d(first.starts, second.starts), recipe.split
    starts = np.array(split.part_ages) if split.part_ages else starts[starts % (split.step or 1) == 0]
    lived_in = table.age[table.width > 0]
    return np.union1d(lived_in[0], starts[(starts > lived_in[0]) & (starts <= lived_in[-1])])


def _parts_of(
    planner: Planner, sides: Sequence[Batch], measure: Measure, ages: tuple[float, ...], bands: Floats
) -> list[list[Result]]:
    """Each pair's results, in the order in which `_parts` computes them."""
    age, recipe = bands[0], planner.recipe
    assessed = [
        assess(side, measure, recipe, age, partial(Sample().cohort, side, measure, recipe, age, ages))
        for side in sides
    ]
    rows = [(part, x) for part in _part_names(measure, recipe) for x in (*bands, None)] + [(TOTAL, None)]
    function = decompose_expectancy if measure.year_weight else decompose_stepwise
    found = []
    for first, second, *ends in zip(*(side.populations for side in sides), *assessed, strict=True):
        evidence, labels = Evidence.joined([end.evidence for end in ends]), shared_labels(first, second)
        kind: Kind = "bootstrap" if all(end.kind for end in ends) else ""
        about = (measure, evidence, planner.method(measure, kind, BY_AGE, function), kind)
        found.append(
            [
                Result(
                    planner.variant,
                    labels,
                    age if x is None else x,
                    *about,
                    part=part,
                    over_all_ages=x is None,
                )
                for part, x in rows
            ]
        )
    return found


def _part_names(measure: Measure, recipe: Recipe) -> tuple[str, ...]:
    if measure.needs is None:
        return ("mortality",)
    return ("mortality", "health") if recipe.split.by_cause else ("both",)


def _parts(
    sides: Sequence[Batch],
    measure: Measure,
    recipe: Recipe,
    ages: tuple[float, ...],
    bands: Floats,
    sample: Sample,
    _: Floats,
) -> Floats:
    first, second = (sample.cohort(side, measure, recipe, bands[0], ages) for side in sides)
    names = _part_names(measure, recipe)
    if measure.year_weight:
        weights = measure.year_weight(first.health), measure.year_weight(second.health)
        rate = recipe.window.discount if measure.discounted else 0.0
        parts = decompose_expectancy(first.table, second.table, *weights, rate).in_bands(
            first.table.age, bands
        )
    else:

        def formula(table: LifeTable, health: Floats) -> Floats:
            return measure.formula(Cohort(table, health, recipe))

        ends = first.table, second.table, first.health, second.health
        parts = decompose_stepwise(formula, *ends, bands, by_cause=len(names) > 1)
    by_pair = with_totals(parts if len(names) > 1 else [parts.mortality + parts.health])
    return by_pair.reshape(len(by_pair), -1)


def with_totals(parts: Sequence[Floats]) -> Floats:
    """Each part followed by its sum, and at the end the sum of all."""
    sums = [part.sum(axis=-1, keepdims=True) for part in parts]
    return np.concatenate(
        [*(array for both in zip(parts, sums, strict=True) for array in both), sum(sums)], -1
    )


def _composition(columns: list[int], sizes: list[Floats], _: Sample, values: Floats) -> Floats:
    count = sizes[0].size
    first, second, totals = np.split(values[:, columns], [count, 2 * count], axis=-1)
    weights = [size / size.sum() for size in sizes]
    if totals.size:
        weights = list(map(shkolnikov_weights, (first, second), totals.T, weights))
    # Centring changes no sum, and credits a growing group only with its lead over the mean.
    mean = (standardize(first, weights[0]) + standardize(second, weights[1]))[:, None] / 2
    return with_totals(composition_and_within(first - mean, weights[0], second - mean, weights[1]))
