"""Sentences on the intervals, and on the errors that they cover."""

from collections.abc import Iterator, Sequence

from lifegap.engine.health import Health, Variable, variable_of
from lifegap.engine.methods_text.facts import Facts
from lifegap.engine.methods_text.phrases import ANSWERS, Sentences, listed, sentence_of, varies
from lifegap.engine.populations import Population
from lifegap.engine.tables import Slice

REPLICATE_METHODS = {
    "jk1": "jackknife",
    "jkn": "stratified jackknife",
    "brr": "balanced repeated replication",
    "fay": "Fay's method",
    "sdr": "successive differences",
    "bootstrap": "bootstrap",
}


def of_intervals(facts: Facts) -> Sentences:
    method, kinds = facts.recipe.interval, {kind: what for kind, what in facts.kinds.items() if kind}
    if not kinds:
        yield "No confidence intervals were computed."
        return
    level = f"{100 * method.confidence:g}% confidence intervals"

    def subject(kind: str) -> str:
        return f"The {level}" if len(facts.kinds) == 1 else f"For {listed(kinds[kind])}, {level}"

    counted = (
        [] if method.known_mortality else [p for p in facts.populations if p.mortality.rows.has("deaths")]
    )
    if "analytic" in kinds:
        errors = [f"deaths {facts.cite('Chiang 1984')}"] if counted else []
        if any(m.needs for m in facts.with_interval["analytic"].values()):
            by_cell = facts.tables.health is not None
            errors.append(
                f"health {facts.cite('Jagger and others 2014')}"
                if by_cell
                else f"health, from {_replicate_weights(facts)}"
            )
        yield (
            f"{subject('analytic')} were normal, with a delta-method variance that covered the sampling "
            f"error of {listed(errors)}."
        )
    if "bootstrap" in kinds and facts.chains:
        yield (
            f"{subject('bootstrap')} were percentiles over {method.replicates:,} normal draws of the model's "
            f"coefficients (seed {method.seed}), whose covariance was found by linearization "
            f"{facts.cite('Binder 1983')} over {_units(facts, facts.tables.rows['panel'])}."
        )
    elif "bootstrap" in kinds:
        yield (
            f"{subject('bootstrap')} were percentiles of {method.replicates:,} bootstrap replicates (seed "
            f"{method.seed})."
        )
        yield sentence_of(f"in each replicate, {'; '.join(_draws(facts, counted))}")
    if facts.populations and len(counted) < len(facts.populations):
        yield f"Mortality was treated as known{' where deaths were not counted' if counted else ''}."
    yield from _caveats(facts)
    if "" in facts.kinds:
        partly = any(what in own for what in facts.kinds[""] for own in kinds.values())
        yield (
            "No interval was computed for "
            f"{'some estimates of ' if partly else ''}{listed(facts.kinds[''], 'or')}."
        )


def _sampled_health(facts: Facts, *kinds: str) -> dict[Variable, list[Health]]:
    needed = {variable_of(m, facts.recipe) for kind in kinds for m in facts.with_interval[kind].values()}
    return {variable: own for variable, own in facts.health.items() if variable in needed}


def _draws(facts: Facts, counted: Sequence[Population]) -> Iterator[str]:
    health, followed = _sampled_health(facts, "bootstrap"), facts.tables.linked and bool(counted)
    if any(s.draw is None and s.rows.has("deaths") for one in counted for s in one.schedules):
        which = "shared risks of dying at the oldest ages" if followed else "risks of dying"
        yield f"the {which} were drawn from beta distributions given the deaths"
    if facts.tables.health is not None:
        for (name, _), own in health.items():
            how = (
                "binomial distribution"
                if _is_binomial(name, one)
                else "normal distribution with its standard error"
                for one in own
            )
            yield f"{ANSWERS[name]} was drawn from a {listed(how, 'or')}"
    if followed or (health and facts.tables.health is None):
        what = listed(
            [
                *(["mortality"] if followed else []),
                *(["health"] if health and facts.tables.health is None else []),
            ]
        )
        if facts.recipe.interval.replicate_weights:
            yield f"normal errors were added to {what}, with the covariance given by {_replicate_weights(facts)}"
        else:
            yield (
                f"{_units(facts, facts.tables.rows['survey'])} were resampled "
                f"{facts.cite('Rao and others 1992')} to estimate {what} again"
            )


def _units(facts: Facts, people: Slice) -> str:
    if facts.recipe.interval.replicate_weights:
        return _replicate_weights(facts)
    clustered = facts.recipe.interval.resample == "clusters" and varies(people, "cluster")
    return f"{'clusters' if clustered else 'persons'}{' within strata' if varies(people, 'stratum') else ''}"


def _replicate_weights(facts: Facts) -> str:
    method = facts.recipe.interval
    how = REPLICATE_METHODS[method.replicate_method or ""]
    if method.replicate_scales:
        how += ", with given scale factors"
    elif method.replicate_method == "fay":
        how += f", rho {method.fay_rho:g}"
    return f"the survey's replicate weights ({how})"


def _caveats(facts: Facts) -> Sentences:
    health = _sampled_health(facts, "analytic", "bootstrap")
    if facts.tables.health is not None and any(
        _is_binomial(name, one) for (name, _), own in health.items() for one in own
    ):
        yield "The sample sizes behind the share healthy were treated as those of simple random samples."
    if "single_cluster_strata_merged" in facts.flags:
        yield "Strata with a single cluster were merged."
    if facts.uses_wilson:
        yield (
            "Where few respondents were healthy, or few unhealthy, the bounds also drew on a score "
            f"interval {facts.cite('Wilson 1927')}."
        )


def _is_binomial(answer: str, health: Health) -> bool:
    """Of health by cell: as `health.from_cells` decides."""
    return answer == "gali" and not (health.rows.has("se") and not health.rows.has("utility"))
