"""What each number rests on: its rows, the flags that they call for, and whether it can have an interval."""

from collections.abc import Callable, Mapping, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lifegap.engine.batches import Batch, Grid
from lifegap.engine.health import Health, Variable, variable_of
from lifegap.engine.life_tables import stacked
from lifegap.engine.measures import SHARES, Cohort, Measure
from lifegap.engine.recipe import Recipe
from lifegap.engine.results import Evidence, Kind
from lifegap.methods.arrays import Floats, band_of, ratio, steps, zero_if_nan
from lifegap.methods.delta import nudged
from lifegap.methods.life_table import OLDEST_AGE, LifeTable
from lifegap.methods.sullivan import band_years
from lifegap.tables import flags as limit

Holds = dict[str, ArrayLike]  # for each flag, whether it holds in each population, or in all
CLOSURE_FLAGS = {
    "kannisto": "old_ages_extrapolated",
    "repeat_five_years": "open_interval_as_printed",
    "half_year": "upper_age_limit",
}


class Assessment(NamedTuple):
    evidence: Evidence
    kind: Kind
    limits: dict[str, Any]  # the fields of a `Result` that shape its interval


def assess(
    batch: Batch, measure: Measure, recipe: Recipe, age: float, observed: Callable[[], Cohort]
) -> list[Assessment]:
    """For each population of the batch. A measure of mortality alone needs no `observed` cohort."""
    everyone = batch.populations
    extrapolated = _is_extrapolated(batch, measure, recipe, age)
    holds: Holds = dict.fromkeys(_of_method(measure, recipe), True)
    holds |= {"old_ages_extrapolated": True} if extrapolated else {}
    holds |= {measure.caution[0]: measure.caution[1](observed()).ravel()} if measure.caution else {}
    most = min(measure.most, (recipe.window.horizon or np.inf) - age if measure.year_weight else np.inf)
    counted = everyone[0].mortality.rows.has("deaths") and not recipe.interval.known_mortality
    of_mortality_alone = [Assessment(Evidence(), _kind(recipe, counted, analytic=True, by_default=False), {})]
    variable, reaches_open = variable_of(measure, recipe), _reaches_open_interval(batch, measure, recipe)
    of_health = (
        _assess_health(batch, variable, measure, observed())
        if variable
        else of_mortality_alone * len(everyone)
    )

    found, range_of_values = [], {"least": measure.least, "most": most}
    for one, of_measure, of_mortality, (health, kind, limits) in zip(
        everyone, _flags_where(holds, len(everyone)), _of_mortality(batch, age), of_health, strict=True
    ):
        schedules, flags = one.schedules, of_measure | of_mortality
        rows = [schedule.rows.aged(pooled=measure.by_age) for schedule in schedules]
        rows += filter(None, [schedules[-1].fitted_rows] if extrapolated else [])
        if not reaches_open:
            flags -= {"doubtful_open_interval", "open_interval_not_stationary", "long_open_interval"}
            flags -= {"old_ages_extrapolated"} if schedules[-1].doubtful_end else set()
        evidence = Evidence.of([*rows, *health.rows], flags | health.flags)
        found.append(Assessment(evidence, kind, range_of_values | limits))
    return found


def _assess_health(batch: Batch, variable: Variable, measure: Measure, observed: Cohort) -> list[Assessment]:
    """The part that health has in `assess`."""
    recipe, age = observed.recipe, float(observed.table.age[0])
    healths = [one.health[variable] for one in batch.populations]
    used = _bands_used(batch, measure, recipe, age)
    first, (years,) = healths[0], band_years(observed.table, batch.band_starts)
    weights = _band_weights(batch, measure, observed) if measure.uses_single_ages else years
    mean = np.array([one.observed for one in healths])[:, used]
    n = np.array([one.n for one in healths])[:, used]
    size, has_empty_band = _effective_size(weights[:, used], np.maximum(n, 1)), (n == 0).any(axis=1)
    holds: Holds = {
        "coarse_health_bands": _is_coarse(batch, measure, recipe, age),
        "few_respondents": (size > 0) & (size < limit.FEWEST_RESPONDENTS),
        "empty_cell_pooled": has_empty_band & (not first.smoothed),
        "erratic_single_ages": measure.of_events and _is_raw_single_ages(healths, used),
        "health_extrapolated": _share_uncovered(batch, healths, age) > limit.MOST_UNCOVERED,
    }
    counts_health = bool(measure.year_weight and measure.year_weight(np.ones(1)))
    share = ratio((years[:, used] * mean).sum(axis=1), years[:, used].sum(axis=1))
    few_cases = (np.minimum(share, 1 - share) * size < limit.FEWEST_CASES) & (
        counts_health and measure.needs in SHARES
    )
    unsized = np.zeros(len(healths), bool)
    if first.se is not None:
        se = np.array([one.se for one in healths])[:, used]
        unsized = (np.isnan(se).any(axis=1) | ~se.any(axis=1)) & ~few_cases
        holds["health_missing"] = np.isnan(mean).any(axis=1)
    holds |= {"few_cases": few_cases, "no_sample_size": unsized & (recipe.interval.interval != "none")}

    (discounted,) = (
        observed.years(recipe.window.discount if measure.discounted else 0.0).sum(axis=-1).tolist()
    )
    start, end = _span(first.start, used)
    # Mortality's share of the error is small, so a measure of health has an interval only if health has.
    kind = _kind(recipe, True, first.is_analytic, measure.year_weight is not None)
    found = []
    for i, flags in enumerate(_flags_where(holds, len(healths))):
        # An empty band takes its mean from the nearest others, wherever they are, and a spline from all.
        health, span = healths[i], (0, np.inf) if first.smoothed or has_empty_band[i] else (start, end)
        rows = (health.rows.aged(span[0], span[1], measure.by_age), *health.other_rows)
        limits = {"years": discounted[i]} if counts_health else {}
        limits |= {"effective_n": float(size[i])} if few_cases[i] else {}
        evidence = Evidence(rows, flags.union(health.flags, batch.populations[i].health_flags))
        found.append(Assessment(evidence, "" if unsized[i] else kind, limits))
    return found


def _flags_where(holds: Mapping[str, ArrayLike], count: int) -> list[frozenset[str]]:
    """Each population's flags."""
    table = np.zeros((count, len(holds)), bool)
    for place, where in enumerate(holds.values()):
        table[:, place] = where
    patterns = list(map(tuple, table.tolist()))
    flags = {pattern: frozenset(compress(holds, pattern)) for pattern in set(patterns)}
    return [flags[pattern] for pattern in patterns]


def _kind(recipe: Recipe, possible: bool, analytic: bool, by_default: bool) -> Kind:
    asked = recipe.interval.interval
    if not possible or asked == "none":
        return ""
    return (
        "analytic" if analytic and (asked == "analytic" or (asked == "auto" and by_default)) else "bootstrap"
    )


def _effective_size(weights: Floats, counts: Floats) -> Floats:
    """How many observations, all of equal weight, would give a weighted mean that is as precise (Kish 1965)."""
    return ratio(np.abs(weights).sum(axis=-1) ** 2, ratio(weights**2, counts).sum(axis=-1))


def _of_method(measure: Measure, recipe: Recipe) -> list[str]:
    window, closure = recipe.window, recipe.mortality.open_interval
    holds = {
        "discounted": measure.discounted and window.discount > 0,
        "upper_age_limit": window.horizon is not None or (measure.of_events and window.until is not None),
    }
    return [
        *(flag for flag in holds if holds[flag]),
        *([CLOSURE_FLAGS[closure]] if closure in CLOSURE_FLAGS else []),
    ]


def _last_age_counted(measure: Measure, recipe: Recipe) -> float:
    return (recipe.upper_age if measure.of_events else recipe.window.horizon) or np.inf


def _reaches_open_interval(batch: Batch, measure: Measure, recipe: Recipe) -> bool:
    """Further than the last row would reach if it were as wide as the one before."""
    ages = batch.populations[0].schedules[-1].table.age
    return _last_age_counted(measure, recipe) > ages[-1] + (ages[-1] - ages[-2] if ages.size > 1 else 0)


def _is_extrapolated(batch: Batch, measure: Measure, recipe: Recipe, age: float) -> bool:
    """Whether the number depends on how deaths are spread within the open interval."""
    end = min(_last_age_counted(measure, recipe), recipe.mortality.max_age or np.inf)
    if max(min(end, OLDEST_AGE), age) <= batch.open_age or recipe.mortality.open_interval in CLOSURE_FLAGS:
        return False
    finer_health = measure.needs is not None and bool((batch.band_starts > batch.open_age).any())
    return Grid.of(measure, recipe).extended or finer_health or age > batch.open_age or end < np.inf


def _of_mortality(batch: Batch, age: float) -> list[frozenset[str]]:
    """Each population's flags. They are the same for all measures, so the batch keeps them."""
    if age not in batch.flags:
        of_tables = _flags_where(_of_life_tables(batch, age), len(batch.populations))
        batch.flags[age] = [
            flags.union(one.flags, one.mortality.flags, one.schedules[-1].flags)
            for one, flags in zip(batch.populations, of_tables, strict=True)
        ]
    return batch.flags[age]


def _of_life_tables(batch: Batch, age: float) -> Holds:
    last = [one.schedules[-1] for one in batch.populations]
    is_own = age < batch.populations[0].mortality.table.age[-1]
    counted = [one.mortality for one in batch.populations] if is_own else last
    first = int(band_of(age, counted[0].table.age))
    table = stacked([one.table for one in counted]).starting_at(counted[0].table.age[first])
    pooled = np.array(["oldest_ages_pooled" in one.flags for one in last])
    holds: Holds = {
        "long_open_interval": [one.table.ax[-1] > limit.LONGEST_OPEN_INTERVAL for one in last],
        "doubtful_open_interval": [one.doubtful_end for one in last],
        "open_interval_shares_rate": pooled & (batch.band_starts > batch.open_age).any(),
        "infants_not_separated": table.age[0] == 0 and steps(table.age)[:1].sum() > 1,
        "wide_age_groups": _too_wide(table.age[:-1], table.age[1:], age, batch.recipe.upper_age or np.inf),
    }
    if counted[0].rows.has("deaths"):
        lost, deaths = _years_lost(table), zero_if_nan(np.array([one.deaths[first:] for one in counted]))
        holds["age_without_deaths"] = (deaths[:, table.width > 0] == 0).any(axis=-1)
        holds["few_deaths"] = _effective_size(lost, deaths) < limit.FEWEST_DEATHS
        se = np.sqrt(ratio(lost**2, deaths).sum(axis=-1))
        bias = np.abs([one.open_bias for one in counted]) * table.lx[:, -1]
        holds["open_interval_not_stationary"] = bias > np.maximum(se / 2, limit.LEAST_BIAS)
    return holds


def _years_lost(table: LifeTable) -> Floats:
    """By the deaths in each interval, which is how much life expectancy rests on them."""
    within = steps(table.age) - table.ax[..., :-1] + table.ex[..., 1:]
    return table.dx * np.concatenate([within, table.ax[..., -1:]], axis=-1)


def _is_raw_single_ages(healths: Sequence[Health], used: slice) -> np.ndarray:
    widths = np.diff(healths[0].start[used])
    sampled = np.array([one.se is None or not np.isnan(one.se).all() for one in healths])
    return sampled & bool(not healths[0].smoothed and widths.size and (widths == 1).all())


def _band_weights(batch: Batch, measure: Measure, observed: Cohort) -> Floats:
    """[population, band]: how much the measure moves with each band's health."""
    variable = variable_of(measure, observed.recipe)
    if measure.by_age or variable is None or batch.populations[0].health[variable].smoothed:
        return band_years(observed.table, batch.band_starts)[0]
    moved = nudged([one.health[variable].observed for one in batch.populations], 1.0)
    health = batch.at_ages(batch.averaged(moved), observed.table, Grid.of(measure, observed.recipe))
    return np.nan_to_num(
        measure.formula(Cohort(observed.table, health, observed.recipe)) - measure.formula(observed)
    ).T


def _share_uncovered(batch: Batch, healths: Sequence[Health], age: float) -> Floats:
    """Of the years lived from `age`, those below each group's youngest respondent or above its oldest."""
    shares = np.zeros(len(healths))
    for place, health in enumerate(healths):
        if health.respondents:
            table, Tx = batch.years_ahead
            ages = np.maximum([age, *health.respondents.ages], age)
            whole, from_youngest, beyond = np.interp(ages, table.age, Tx[place], right=0)
            shares[place] = ratio(whole - from_youngest + beyond, whole)
    return shares


def _is_coarse(batch: Batch, measure: Measure, recipe: Recipe, age: float) -> bool:
    """Sullivan's method takes a band's mean as it is. A wide band misleads if it is cut, or if its shape matters."""
    starts, end = batch.band_starts, _last_age_counted(measure, recipe)
    cut_open = starts[-1] < age or starts[-1] < end < limit.OLDEST_CUT
    ends = np.append(starts[1:], np.inf if cut_open else max(limit.OLDEST_BAND_END, starts[-1] + 1))
    return _too_wide(starts, ends, age, end, measure.uses_single_ages)


def _too_wide(starts: Floats, ends: Floats, age: float, end: float, shape_matters: bool = False) -> bool:
    width, used = ends - starts, (ends > age) & (starts < end)
    cut = (starts < age) | (ends > end) | shape_matters
    return bool((used & ((width > limit.WIDEST_BAND) | (cut & (width == limit.WIDEST_BAND)))).any())


def _bands_used(batch: Batch, measure: Measure, recipe: Recipe, age: float) -> slice:
    starts, horizon = batch.band_starts, recipe.window.horizon or np.inf
    reach = batch.averaged_ages // 2 + batch.interpolates(Grid.of(measure, recipe))
    # An expectancy does not need health at the horizon itself.
    stop = np.searchsorted(starts, horizon, "left" if measure.year_weight else "right")
    return slice(max(int(band_of(age, starts)) - reach, 0), int(stop) + reach)


def _span(starts: Floats, used: slice) -> tuple[float, float]:
    return starts[used.start], starts[used.stop] if used.stop < starts.size else np.inf
