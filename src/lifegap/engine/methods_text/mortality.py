"""Sentences on the life tables, and on how they end."""

import math
from collections.abc import Sequence

import numpy as np

from lifegap.engine.batches import Grid
from lifegap.engine.finished_tables import is_finished
from lifegap.engine.life_tables import Schedule, basis_of
from lifegap.engine.methods_text.facts import Facts
from lifegap.engine.methods_text.phrases import (
    MOST_LISTED,
    Sentences,
    age_groups,
    files_of,
    listed,
    names_of,
    varies,
)
from lifegap.engine.tables import Slice
from lifegap.methods.life_table import OLDEST_AGE

EXTRAPOLATED = "old_ages_extrapolated"
BASES = {
    "deaths": "deaths and population",
    "mx": "death rates",
    "qx": "probabilities of dying",
    "lx": "numbers of survivors",
    "ex": "life expectancies",
}
# Steps that only a flag tells of.
OF_MORTALITY = {
    "counts_added_up": "Deaths and population were added up over the categories that were not analysed.",
    "unknown_age_spread": "Counts of unknown age were distributed in proportion to the known counts.",
    "unknown_education_spread": "Counts of unknown education were distributed in proportion to the known counts.",
    "oldest_ages_pooled": "Where the oldest ages had too few deaths or people, they were pooled with the ages below.",
    "ex_adjusted": "Life expectancies that implied a rise in survivors were adjusted by least squares.",
    "mortality_shared": "Groups that the mortality data did not tell apart shared one life table.",
}


def of_mortality(facts: Facts) -> Sentences:
    own = [one.mortality for one in facts.populations]
    groups = age_groups((schedule.table.age for schedule in own), facts.first, facts.end)
    bases = {basis_of(schedule.rows) for schedule in own}
    if facts.tables.linked:
        survey = facts.tables.rows["survey"]
        weighted = "weighted " if varies(survey, "weight") else ""
        yield (
            f"Life tables were built from the mortality follow-up of a survey's respondents ({files_of(survey)}), "
            f"as {weighted}deaths over person-years by attained age, in {groups}."
        )
        yield from of_exact_ages(facts, survey)
        if "ages_top_coded" in facts.flags:
            yield "Respondents with a top-coded age counted only in the open age group, once certain to be in it."
    else:
        what = listed((text for basis, text in BASES.items() if basis in bases), "or")
        yield f"Life tables were built from {what} in {groups} ({files_of(facts.tables.rows['mortality'])})."
    if "mortality_years_pooled" in facts.flags:
        years = sorted({year for schedule in own for year in schedule.rows.text("year")})
        span = (
            listed(years)
            if len(years) <= MOST_LISTED
            else f"{len(years)} years from {years[0]} to {years[-1]}"
        )
        yield f"Deaths and population were pooled over {span}."
    if "ex" in bases and (smoothing := facts.recipe.mortality.smoothing):
        yield f"The life expectancies were first smoothed over age by local regression (loess, span {smoothing:g})."
    yield from facts.flagged(OF_MORTALITY)
    # A table that rests on life expectancies gives them back, whatever its ax.
    given_back = set(facts.measures) == {"le"} and not facts.split and math.isinf(facts.end)
    if not (given_back and bases == {"ex"} and all(facts.ages <= set(one.table.age) for one in own)):
        yield from _ax(facts, [schedule for schedule in own if schedule.table.age.size > 1])
    if any(map(_is_matched, own)):
        yield "The tables were matched to the life expectancies of the source, to its printed digits."
    if shared := {one.oldest.table.age[0] for one in facts.populations if one.oldest}:
        file = facts.tables.rows.get("old_ages")
        whose = f"in {files_of(file)}" if file else f"of all {facts.recipe.groups.group} groups together"
        if min(shared) < facts.end and (file or facts.recipe.groups.group in facts.groups[0].labels):
            yield (
                f"From age {listed((f'{x:g}' for x in sorted(shared)), 'or')}, each group had the "
                f"mortality {whose}."
            )


def _is_matched(schedule: Schedule) -> bool:
    rests_on_rates = basis_of(schedule.rows) in ("mx", "qx", "lx")
    return rests_on_rates and is_finished(schedule.rows) and "printed_ex_differs" not in schedule.flags


def of_exact_ages(facts: Facts, people: Slice) -> Sentences:
    if not facts.recipe.mortality.exact_ages and not (people["age"] % 1).any():
        yield "Half a year was added to ages in completed years."


def _ax(facts: Facts, schedules: Sequence[Schedule]) -> Sentences:
    subject = "The time lived in an age group by those who died in it"
    stated = [one for one in schedules if "ax" in one.rows.frame and one.rows.has("ax")]
    lacking = len(stated) < len(schedules) or any(
        np.isnan(one.rows["ax"][np.isfinite(one.rows["width"])]).any() for one in stated
    )
    if not lacking:
        yield from [f"{subject} was taken from the source."] if stated else []
        return
    if facts.recipe.mortality.ax == "graduated":
        rule = f"derived from the slope of the log death rates {facts.cite('Greville 1943')}"
    elif facts.recipe.mortality.ax == "midpoint":
        rule = "set to half the group's width"
    else:
        rule = "derived from a constant hazard"
    starts = (one.table.age for one in set(schedules) - set(stated))
    if facts.first < 1 and any(age[0] == 0 and age[1] == 1 for age in starts):
        rule += f", except for infants, who had a rule of their own {facts.cite('Andreev and Kingkade 2015')}"
    yield f"{subject} was {'taken from the source where given, and otherwise ' if stated else ''}{rule}."


def of_closure(facts: Facts) -> Sentences:
    method = facts.recipe.mortality
    lasts = list(dict.fromkeys(one.schedules[-1] for one in facts.populations))
    starts = {one: one.table.age[-1] if one.table.last_width else math.inf for one in lasts}
    reached = [one for one in lasts if min(starts[one], method.open_age or math.inf) < facts.end]
    if reached:
        ages = sorted({method.open_age or starts[one] for one in reached})
        at = f"age {ages[0]:g}" if len(ages) == 1 else f"an age between {ages[0]:g} and {ages[-1]:g}"
        if method.open_interval == "half_year":
            yield f"Those who reached {at} were taken to live half a year more."
            return
        if method.open_interval == "repeat_five_years":
            yield f"The open age group, from {at}, was given the person-years of the five years before it."
        elif method.open_interval == "kannisto":
            yield (
                f"From {at}, death rates followed a Kannisto (logistic) curve, fitted to up to 20 years below "
                f"and extended to age {OLDEST_AGE}."
            )
        else:
            how = listed(sorted({_open_ex(facts, one) for one in reached}), "or")
            yield f"The open age group started at {at}, and its life expectancy was {how}."
            yield from _spread(facts, reached)
    if method.max_age is not None and method.max_age < facts.horizon:
        yield f"Nobody lived beyond age {method.max_age:g}."


def _open_ex(facts: Facts, schedule: Schedule) -> str:
    if (facts.recipe.mortality.open_age or math.inf) < schedule.table.age[-1]:
        return "computed from the older age groups"
    if EXTRAPOLATED in schedule.flags:
        return "extrapolated by a Kannisto (logistic) curve through the ages below"
    basis, years = basis_of(schedule.rows), schedule.table.ax[-1]
    if basis == "deaths" or (basis == "mx" and math.isclose(years * schedule.rows["mx"][-1], 1)):
        return "the inverse of its death rate"
    return "taken from the source"


def _spread(facts: Facts, schedules: Sequence[Schedule]) -> Sentences:
    """Within the open interval, for the measures that depend on it."""
    extrapolated_anyway = math.isinf(facts.end) and any(EXTRAPOLATED in one.flags for one in schedules)
    measures = [
        m
        for m in facts.measures.values()
        if EXTRAPOLATED in facts.flags_of[m.name]
        and not m.of_qale
        and (Grid.of(m, facts.recipe).extended or not extrapolated_anyway)
    ]
    curved = [one.slope > 0 and one.table.age[-1] < OLDEST_AGE for one in schedules]
    if measures and facts.recipe.mortality.open_interval == "kannisto_same_ex" and any(curved):
        otherwise = "" if all(curved) else ", or were constant where no such curve could be used"
        yield (
            f"For {names_of(measures)}, death rates within that group followed a Kannisto (logistic) curve that "
            f"kept this life expectancy{otherwise}."
        )
    elif measures:
        yield "The death rate was constant within that group."
