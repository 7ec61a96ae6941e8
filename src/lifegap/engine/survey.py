"""Each group's health by band of age, from a survey's persons."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifegap.engine.columns import united_keys
from lifegap.engine.health import ByGroup, Draw, Health, Respondents, Variable, with_unseen_cases
from lifegap.engine.notes import note
from lifegap.engine.recipe import Recipe
from lifegap.engine.scoring import utilities
from lifegap.engine.tables import Slice
from lifegap.errors import InputError
from lifegap.methods import eq5d, spline
from lifegap.methods.arrays import Floats
from lifegap.methods.bootstrap import Draws, Key
from lifegap.methods.onset import moving_average
from lifegap.readers.labels import group_key
from lifegap.sources.instruments import INSTRUMENTS
from lifegap.sources.value_sets import rows_of
from lifegap.tables.survey_cells import POOLED_WAVES, SurveyCells, Weighting, survey_cells

BAND_WIDTH, OLDEST_BAND = 5, 85
SPLINE_MARGIN, OLDEST_SPLINE_AGE = 10, 105  # people this much outside the window steady the ends of a spline
INDICATORS = ("gali", "self_rated", "stairs")
FEWEST_TO_TELL_LEVELS = 10
Answers = dict[Variable, Floats]


def from_survey(
    survey: Slice,
    groups: Sequence[str],
    wanted: Sequence[Variable],
    value_sets: pd.DataFrame | None,
    total_over: str | None,
    open_age: float,
    recipe: Recipe,
) -> ByGroup:
    """Weighted means by band, of those `wanted` variables that the survey has. Each country is a sample.

    `open_age` is that of mortality, where single ages end.
    """
    codes, written = survey.columns.texts("eq5d_state")
    states = eq5d.state_numbers(written)[codes[survey.positions]]
    instrument = recipe.health.instrument
    answers = _answers(survey, states, wanted, value_sets, instrument)
    terms = {v: [Slice.of(rows_of(value_sets, v[1]))] if v[1] else [] for v in answers}
    scoring = list(filter(None, [INSTRUMENTS[instrument].flag]))
    if any(terms.values()) and instrument != "3L" and _has_three_levels(survey, states):
        scoring.append("looks_like_3l")
    found: ByGroup = {}
    for key, people in (
        survey.split([name for name in groups if name == "country"]).items() if answers else ()
    ):
        bands, until = _bands(people, open_age, recipe)
        named = {
            " ".join(filter(None, variable)): values[people.positions] for variable, values in answers.items()
        }
        frame = survey.frame if people is survey else survey.frame.iloc[people.positions]
        cells = cells_of(frame, named, bands, key, groups, total_over, recipe, until)
        if recipe.health.spline:
            cells = replace(cells, totals=replace(cells.totals, fit=_spline(bands, people, list(answers))))
        found |= _by_group(cells, people, answers, terms, scoring, recipe)
    return found


def cells_of(
    people: pd.DataFrame,
    answers: Mapping[str, ArrayLike],
    bands: ArrayLike,
    key: Key,
    groups: Sequence[str],
    total_over: str | None,
    recipe: Recipe,
    until: float = np.inf,
    remarks: bool = True,
) -> SurveyCells:
    """`survey_cells` with the recipe's design and unions. Its `remarks` become notes."""
    column, method, source = recipe.groups.group, recipe.interval, people["source"].iloc[0]
    labels = set(map(str, people[column].unique())) if column in people else set()
    unions = {
        name: [label for label in labels if group_key(column, label) in keys]
        for name, keys in united_keys(recipe).items()
    }
    replicates = method.replicate_weights and method.replicate_method
    weighting = Weighting(
        recipe.health.rescale_waves, replicates or None, method.fay_rho, method.replicate_scales
    )
    arguments = (answers, bands, key, groups, until, method.resample, total_over, unions, weighting)
    try:
        cells = survey_cells(people, *arguments, silent_groups=True)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    for remark in cells.remarks if remarks else ():
        note(f"{source}: {remark}")
    return cells


def _by_group(
    cells: SurveyCells,
    people: Slice,
    answers: Answers,
    terms: dict[Variable, list[Slice]],
    scoring: Sequence[str],
    recipe: Recipe,
) -> ByGroup:
    means = lru_cache(2)(cells.means)  # all groups share each replicate of the sample
    weight, smoothed = np.zeros(len(people.frame)), recipe.health.spline
    weight[people.positions] = cells.weight
    # Everyone's weight enters the scale of a wave.
    waves = [people.aged(pooled=True)] if POOLED_WAVES in cells.design_flags else []
    counts = cells.answered.astype(float)
    if smoothed:  # a spline draws on the ages around each
        counts = moving_average(counts, SPLINE_MARGIN + 1)
    step, (observed,) = _age_step(people), means(Draws())
    found: ByGroup = {}
    for g, (group, members) in enumerate(zip(cells.groups, cells.members, strict=True)):
        everyone, labels = people.where(members), tuple(map(str, group))
        # Value sets differ only in their scores, so they share their rows.
        answered: dict[bytes, tuple[Slice, tuple[float, float]]] = {}
        for v, (variable, values) in enumerate(answers.items()):
            if not (given := ~np.isnan(values[everyone.positions])).any():
                _nobody_answered(people, labels, variable, recipe)
                continue
            if given.tobytes() not in answered:
                rows = everyone.where(given)
                ends = rows["age"] + np.where(np.isnan(rows["width"]), step, rows["width"])
                answered[given.tobytes()] = rows, (rows["age"].min(), ends.max())
            rows, ages = answered[given.tobytes()]
            draw: Draw = partial(_cell_means, means, v, g)
            if variable[0] in INDICATORS and not smoothed:
                key = (variable[0], *map(str.casefold, labels))
                draw = with_unseen_cases(draw, key, observed[v, g], counts[v, g])
            found.setdefault(labels, {})[variable] = Health(
                cells.band_start,
                observed[v, g],
                draw,
                None,
                counts[v, g],
                rows,
                [*terms[variable], *waves],
                [*cells.design_flags, *(scoring if terms[variable] else ())],
                Respondents(everyone, values, weight, ages),
                None if cells.deviations is None else cells.deviations[:, v, g],
                smoothed,
            )
    return found


def _nobody_answered(people: Slice, labels: Sequence[str], variable: Variable, recipe: Recipe) -> None:
    problem = f"{people.source}: nobody in the group {', '.join(labels)} has an answer for {variable[0]}"
    if not recipe.groups.skip_incomplete:
        raise InputError(f"{problem}. To leave out such groups, give --skip-incomplete.")
    note(f"{problem}, so it has no such measure.")


def _cell_means(means: Callable[[Draws], Floats], variable: int, group: int, draws: Draws) -> Floats:
    return means(draws)[:, variable, group]


def _spline(
    bands: Floats, people: Slice, variables: Sequence[Variable]
) -> Callable[[Floats, Floats], Floats]:
    inside = people.aged(bands[0], bands[-1] + 1)["age"]
    basis = spline.natural_basis(bands + 0.5, inside.min(), np.percentile(inside, 99) + 1)

    def fit(sums: Floats, weights: Floats) -> Floats:
        logistic = [name in INDICATORS for name, _ in variables]
        each = [
            spline.fitted_means(sums[:, v], weights[:, v], basis, logistic[v]) for v in range(len(variables))
        ]
        return np.minimum(np.stack(each, axis=1), 1)

    return fit


def _answers(
    survey: Slice,
    states: np.ndarray,
    wanted: Sequence[Variable],
    value_sets: pd.DataFrame | None,
    instrument: str,
) -> Answers:
    answers: Answers = {}
    for name, value_set in wanted:
        if value_set and value_sets is not None:
            values = utilities(survey, states, value_sets, value_set, instrument)
        else:
            values = 1 - survey[name] if name in INDICATORS else survey[name]
            values = eq5d.rescale_vas(values) if name == "vas" else values
        if not np.isnan(values).all():
            answers[name, value_set] = values
            if missing := np.isnan(values).sum():
                note(f"{survey.source}: {missing} of {len(values)} answers for {name} are missing.")
    if scored := [value_set for _, value_set in answers if value_set]:
        others = f", and with {len(scored) - 1} others" if scored[1:] else ""
        instead = " The column utility is not used." if survey.has("utility") else ""
        note(f"{INSTRUMENTS[instrument].scoring.format(scored[0])}{others}.{instead}")
    elif (states >= 0).any() and ("utility", None) in wanted:
        unscored = f"{survey.source}: EQ-5D states are scored only with a named value set, such as --value-set Spain."
        if not answers:
            raise InputError(unscored)
        note(unscored)
    return answers


def _has_three_levels(survey: Slice, states: np.ndarray) -> bool:
    given = states[states >= 0]
    levels = set("".join(eq5d.STATES[state] for state in np.unique(given)))
    if given.size < FEWEST_TO_TELL_LEVELS or levels & {"4", "5"} or levels == {"1"}:
        return False
    note(
        f"{survey.source}: none of {given.size} EQ-5D states has a level above 3, so they look like EQ-5D-3L. A 5L "
        "value set takes 3 for moderate and not for extreme. If they are, give --instrument 3L."
    )
    return True


def _age_step(people: Slice) -> float:
    """Bare ages that are all five or more years apart stand for groups."""
    steps = np.diff(np.unique(people["age"]))
    return float(steps[-1]) if steps.size and (steps >= BAND_WIDTH).all() else 1.0


def _bands(people: Slice, open_age: float, recipe: Recipe) -> tuple[Floats, float]:
    """Where each band starts, and the age from which people are left out."""
    ages, window = np.unique(people["age"]), recipe.window
    asked = () if window.age == "all" else window.age
    first = np.floor(ages[0])
    # A sample need not have caught anyone of exactly the age asked for.
    first = min([first, *(age for age in asked if first - BAND_WIDTH < age)])
    if recipe.health.spline:
        first = max(first, min(asked, default=0) - SPLINE_MARGIN)
        last = min(OLDEST_SPLINE_AGE, (window.horizon or np.inf) + SPLINE_MARGIN)
        return _single_ages(people, first, last, np.inf if last == OLDEST_SPLINE_AGE else np.floor(last) + 1)
    if recipe.health.bands == "single":
        # Healthy survival at the horizon needs prevalence at that age too, and the average its neighbours.
        reach = recipe.health.moving_average // 2
        last = open_age if window.horizon is None else np.floor(window.horizon) + reach
        first = max(min(asked) - reach, 0) if asked else first
        return _single_ages(people, first, last, np.inf if window.horizon is None else last + 1)
    if recipe.health.bands:
        return _fitting(people, np.unique(recipe.health.bands), np.inf, open_fits=True), np.inf
    if (np.isfinite(people["width"]) & (people["width"] > 1)).any() or (np.diff(ages) >= BAND_WIDTH).all():
        return ages, np.inf  # they are grouped already
    if first < np.floor(ages[0]):
        note(
            f"Nobody in the survey is under {np.floor(ages[0]):g}, so its youngest stand for the ages from {first:g}."
        )
    # With linked deaths, health ends at the lowest top code, as mortality does.
    last = people["age"][np.isinf(people["width"]) & people.has("died")].min(initial=OLDEST_BAND)
    return np.array([first, *(age for age in range(0, int(last) + 1, BAND_WIDTH) if age > first)]), np.inf


def _single_ages(people: Slice, first: float, last: float, until: float) -> tuple[Floats, float]:
    return _fitting(people, np.arange(np.floor(first), max(first, last) + 1), until, open_fits=False), until


def _fitting(people: Slice, bands: Floats, until: float, open_fits: bool) -> Floats:
    """The bands, unless someone's age group reaches into two of them."""
    edges, start, width = np.append(bands, until), people["age"], people["width"]
    straddles = np.searchsorted(edges, start, "right") < np.searchsorted(edges, start + width)
    if (straddles := straddles & (width > 1) & (np.isfinite(width) | (not open_fits))).any():
        wanted = ", ".join(f"{edge:g}" for edge in bands[:3])
        raise people.error(
            straddles.argmax(),
            f"the survey's age groups do not fit into the bands, which start at {wanted}, ... Give others (--bands).",
        )
    return bands
