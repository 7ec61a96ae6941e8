"""Sentences on transitions and panels."""

from lifegap.engine.methods_text.facts import Facts
from lifegap.engine.methods_text.mortality import of_exact_ages
from lifegap.engine.methods_text.phrases import (
    Sentences,
    files_of,
    function_of,
    listed,
    names_of,
    pairs_of,
    sentence_of,
    varies,
)
from lifegap.engine.panel import LAST_AGE
from lifegap.methods.rewards import reward_moments


def _living_states(facts: Facts) -> str:
    return listed(state for one in facts.chains for state in one.states)


def of_transitions(facts: Facts) -> Sentences:
    when = {"mid_step": "in the middle", "start": "at the start", "end": "at the end"}
    yield (
        "Multistate life tables were built from transition probabilities "
        f"({files_of(facts.tables.rows['transitions'])}) "
        f"between the living states ({_living_states(facts)}) and death, with moves and deaths "
        f"{when[facts.recipe.multistate.timing]} of each step."
    )
    if "probabilities_rescaled" in facts.flags:
        yield "Rounded probabilities were rescaled to sum to one."
    if "transitions_extrapolated" in facts.flags:
        yield "The last step's probabilities were repeated beyond the end of the table."


def of_panel(facts: Facts) -> Sentences:
    method, rows = facts.recipe.multistate, facts.tables.rows["panel"]
    moves = [move for one in facts.chains for move in one.fitted or ()]
    yield (
        f"A continuous-time Markov model was fitted to panel data ({files_of(rows)}) by "
        f"{'weighted ' if varies(rows, 'weight') else ''}maximum likelihood "
        f"{facts.cite('Kalbfleisch and Lawless 1985')}{', for each group apart' if len(facts.chains) > 1 else ''}, "
        f"with moves from {listed(moves)}."
    )
    course = "log-linear in age" if method.age_effect == "gompertz" else "constant over age"
    deaths = "exact" if method.death_times == "exact" else "known only to lie between two observations"
    yield f"Each intensity was {course}, and ages at death were taken as {deaths}."
    yield from of_exact_ages(facts, rows)
    if any(m.needs != "panel" for m in facts.measures.values()):
        yield f"The fit gave multistate life tables in steps of half a year, up to age {min(facts.end, LAST_AGE):g}."


def of_states(facts: Facts) -> Sentences:
    measures, start = facts.measures.values(), facts.recipe.multistate.start
    mixed = any(not m.first_state and m.needs != "panel" for m in measures)
    if mixed and any(len(one.states) > 1 for one in facts.chains):
        if start is not None:
            yield f"The shares in each state at the starting age were fixed ({pairs_of(start)})."
        elif "start_fitted" in facts.flags:
            yield (
                "The shares in each state at the starting age came from a logit model in age, fitted to "
                "all interviews."
            )
        else:
            yield "The shares in each state at the starting age were derived from those in the source."
    if any(m.needs in ("prevalence", "healthy_state") for m in measures):
        healthy = (
            state
            for one in facts.chains
            for state, counts in zip(one.states, one.healthy(facts.recipe), strict=True)
            if counts
        )
        yield f"Healthy years were those lived in the state {listed(healthy, 'or')}."
    if spread := [m for m in measures if function_of(m) is reward_moments or m.name == "hly_gini"]:
        yield sentence_of(
            f"{names_of(spread)} came from the exact distribution of those years between individuals"
        )
    if facts.tables.panel is None and facts.end < facts.horizon:
        yield f"Nobody lived beyond age {facts.end:g}."
