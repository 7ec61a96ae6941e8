"""Sentences on health by age."""

import numpy as np

from lifegap.engine.measures import SHARES
from lifegap.engine.methods_text.facts import Facts
from lifegap.engine.methods_text.phrases import (
    ANSWERS,
    Sentences,
    age_groups,
    files_of,
    listed,
    names_of,
    varies,
)
from lifegap.engine.references import OF_INSTRUMENTS
from lifegap.sources.instruments import INSTRUMENTS

OF_HEALTH = {
    "empty_cell_pooled": "An age group without answers took the pooled mean of the nearest ones.",
    "health_shared": "Groups that the health data did not tell apart were given the same health.",
    "survey_year_differs": "Health was measured in other years than mortality.",
}


def of_health(facts: Facts) -> Sentences:
    if not facts.health:
        return
    method, everyone = facts.recipe.health, [one for own in facts.health.values() for one in own]
    answers = listed(ANSWERS.get(name, name) for name, _ in facts.health)
    grids = list({one.start.tobytes(): one.start for one in everyone}.values())
    groups = age_groups(grids, facts.first, facts.end)
    lasts = {grid[-1] for grid in grids}
    if len(lasts) == 1 and facts.first < min(lasts) < facts.end:
        groups += f", the last open from {min(lasts):g}"
    if facts.tables.health is not None:
        yield f"Health was given as {answers} in {groups} ({files_of(facts.tables.rows['health'])})."
    else:
        survey = facts.tables.rows["survey"]
        source = "the same survey" if facts.tables.linked else f"survey microdata ({files_of(survey)})"
        weights = "with" if varies(survey, "weight") else "without"
        how = f"in {groups}"
        if everyone[0].smoothed:
            fits = (
                "logistic regression" if name in ("gali", *SHARES) else "least squares"
                for name, _ in facts.health
            )
            how = f"as a natural cubic spline in age, fitted by {listed(fits)}"
        yield f"From {source}, {weights} weights, we estimated {answers} {how}."
        for value_set in filter(None, (value_set for _, value_set in facts.health)):
            facts.cited.update(OF_INSTRUMENTS.get(method.instrument, ()))
            yield f"{INSTRUMENTS[method.instrument].scoring.format(value_set)}."
    if method.moving_average > 1 and (single := [g for g in grids if g.size > 1 and (np.diff(g) == 1).all()]):
        where = "" if len(single) == len(grids) else ", where it was known by single years"
        yield f"Health was smoothed by a centred moving average over {method.moving_average} ages{where}."
    yield from facts.flagged(OF_HEALTH)
    shaped = [m for m in facts.measures.values() if m.uses_single_ages]
    if shaped and any((np.diff(grid) > 1).any() for grid in grids):
        course = (
            "interpolated linearly between the midpoints of"
            if method.within_bands == "interpolated"
            else "held constant within"
        )
        yield f"For {names_of(shaped)}, the share healthy was {course} the age groups."
    yield from of_waves(facts)


def of_waves(facts: Facts) -> Sentences:
    if "waves_pooled" in facts.flags:
        scaled = (
            ", each with the same total weight" if facts.recipe.health.rescale_waves else " without rescaling"
        )
        yield f"The survey's waves were pooled{scaled}."
