"""Sentences on the measures, and on the ages and people that they count."""

import numpy as np

from lifegap.engine.methods_text.facts import Facts
from lifegap.engine.methods_text.health import of_waves
from lifegap.engine.methods_text.phrases import (
    INDICES,
    Sentences,
    function_of,
    is_built_in,
    listed,
    name_of,
    names_of,
    pairs_of,
    sentence_of,
)
from lifegap.methods import inequality
from lifegap.methods.rewards import reward_moments
from lifegap.methods.sullivan import discounted_years


def of_formulas(facts: Facts) -> Sentences:
    measures = facts.measures.values()
    yield from () if facts.health else of_waves(facts)
    if sullivan := [m for m in measures if m.needs and function_of(m) is discounted_years]:
        lost = {bool(m.year_weight(np.zeros(1))[0]) for m in sullivan if m.year_weight}
        weight = listed(("the loss from full health" if one else "health" for one in sorted(lost)), "or")
        yield (
            f"For {names_of(sullivan)}, the person-years at each age were weighted by {weight} at that age, "
            f"following Sullivan's method {facts.cite('Sullivan 1971')}."
        )
    if moments := [m for m in measures if function_of(m) is reward_moments]:
        rewards = {
            "bernoulli": "a year was wholly healthy with a probability equal to the share healthy",
            "fixed": "each year was healthy in part, by the share healthy",
        }
        yield sentence_of(
            f"{names_of(moments)} came from a Markov chain with rewards {facts.cite('Caswell and Zarulli 2018')}, "
            f"in which {rewards[facts.recipe.health.rewards]}"
        )
    if any(m.needs for m in facts.indices) or {"healthy_survival", "negative_onsets"} & set(facts.measures):
        monotone = facts.recipe.health.healthy_survival == "monotone"
        yield (
            "Healthy survival was the product of survival and the share healthy "
            f"{facts.cite('Permanyer and others 2022')}"
            f"{', replaced by the nearest curve that never rose' if monotone else ', and was allowed to rise'}."
        )
    for measure in measures:
        if measure.method and not is_built_in(measure):
            yield f"We defined {name_of(measure)} as follows: {measure.method.rstrip('.')}."


def of_inequality(facts: Facts) -> Sentences:
    window = facts.recipe.window
    if of_deaths := [INDICES[m.function] for m in facts.indices if m.function and not m.needs]:
        yield f"Lifespan inequality was {listed(of_deaths)} of the age at death."
    if of_onsets := [INDICES[m.function] for m in facts.indices if m.function and m.needs]:
        event = (
            "the starting age plus the healthy years to come"
            if facts.chains
            else "the age at which good health ended"
        )
        who = {
            "drop": "among those healthy at the starting age",
            "keep": "including those unhealthy at the starting age",
        }
        yield f"Healthy lifespan inequality was {listed(of_onsets)} of {event}, {who[window.unhealthy_at_start]}."
    functions = {m.function for m in facts.indices}
    if inequality.e_dagger in functions:
        yield (
            "E-dagger is the mean of the years that remain at the event "
            f"{facts.cite('Vaupel and Canudas-Romo 2003')}."
        )
    relative = {inequality.gini, inequality.theil, inequality.coefficient_of_variation}
    if functions & relative and any(facts.ages):
        yield (
            "In relative measures of inequality, age was counted from "
            f"{'birth' if window.origin == 'birth' else 'the starting age'}."
        )
    if facts.indices and (upper := facts.recipe.upper_age):
        rest = "left out" if window.survivors == "drop" else "given it at that age"
        yield f"Inequality was measured up to age {upper:g}; those who had not had the event by then were {rest}."


def of_window(facts: Facts) -> Sentences:
    window, measures = facts.recipe.window, facts.measures.values()
    if window.horizon == facts.end and any(m not in facts.indices and m.needs != "panel" for m in measures):
        yield f"Only the years lived before age {window.horizon:g} were counted."
    if window.discount and (discounted := [m for m in measures if m.discounted]):
        yield f"We discounted {names_of(discounted)} at {100 * window.discount:g}% a year, from the second year on."
    if (standard := facts.recipe.groups.standard) and any(m.standardized for m in measures):
        yield (
            f"Standardized values were the mean over the {facts.recipe.groups.group} groups with fixed weights "
            f"({pairs_of(standard, sum(standard.values()))})."
        )


def of_patients(facts: Facts) -> Sentences:
    female, qalys = facts.recipe.patients.female, facts.recipe.patients.qalys
    if female is not None:
        yield (
            f"Women's and men's expectancies were averaged for a cohort of {100 * female:g}% women at the "
            "starting age."
        )
    if qalys is not None and any(m.of_qale for m in facts.measures.values()):
        expected = pairs_of(qalys) if isinstance(qalys, dict) else f"{qalys:g}"
        share = (
            ", in absolute terms or as a share of the former"
            if "proportional_shortfall" in facts.measures
            else ""
        )
        yield (
            "The shortfall was quality-adjusted life expectancy less the quality-adjusted life years that "
            f"patients expected under current care ({expected}){share}."
        )
    if "severity_weight" in facts.measures:
        yield (
            "The severity weight was 1.7 from an absolute shortfall of 18 or a proportional one of 0.95, 1.2 "
            f"from 12 or 0.85, and otherwise 1 {facts.cite('NICE manual PMG36')}."
        )
