"""A group's health by band of age, and how a table of cells gives it."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from lifegap.engine.life_tables import not_additive
from lifegap.engine.measures import Measure
from lifegap.engine.notes import note
from lifegap.engine.recipe import Recipe
from lifegap.engine.tables import Labels, Slice, side_by_side
from lifegap.engine.totals import adds_up, parts_of
from lifegap.methods import delta
from lifegap.methods.arrays import Floats, rounding_error
from lifegap.methods.bootstrap import Draws
from lifegap.methods.sullivan import binomial_variance
from lifegap.tables.grouping import by_kind

SIMPLE_SAMPLE = (
    "n is treated as a simple random sample. For a weighted or clustered survey give the effective n "
    "(n / design effect) or se, or else the intervals are too narrow."
)
Variable = tuple[str, str | None]  # the answer, and the value set that scores it
Draw = Callable[[Draws], Floats]  # [replicate, band]


@dataclass(frozen=True, eq=False)
class Respondents:
    """A group's people in a survey, whether they answered or not."""

    rows: Slice
    answer: Floats  # of everyone in the survey, as is `weight`
    weight: Floats
    ages: tuple[float, float]  # from the youngest who answered to the end of the oldest's age group


@dataclass(eq=False, slots=True)
class Health:
    """What a year of life counts for in each band: the share healthy, or the mean utility."""

    start: Floats
    observed: Floats
    draw: Draw
    se: Floats | None  # of independent bands, NaN if unknown; None for a survey
    n: Floats
    rows: Slice
    other_rows: Sequence[Slice] = ()  # that enter at every age
    flags: Collection[str] = ()
    respondents: Respondents | None = None
    deviations: Floats | None = None  # [replicate weight, band], whose squares add up to the variance
    smoothed: bool = False

    @property
    def is_analytic(self) -> bool:
        return self.se is not None or self.deviations is not None


def nudged(healths: Sequence[Health]) -> Floats:
    """For the delta method: [copy, group, band], with a copy for each independent source of error."""
    observed = np.array([health.observed for health in healths])
    if healths[0].deviations is not None:
        return observed + delta.STEP * np.array([health.deviations for health in healths]).swapaxes(0, 1)
    return delta.nudged(observed, np.nan if healths[0].se is None else np.array([one.se for one in healths]))


ByGroup = dict[Labels, dict[Variable, Health]]


def variable_of(measure: Measure, recipe: Recipe) -> Variable | None:
    if measure.needs is None:
        return None
    if measure.needs == "prevalence":
        return recipe.health.indicator, None
    return measure.needs, recipe.health.value_set if measure.needs == "utility" else None


def with_unseen_cases(draw: Draw, key: Labels, observed: Floats, n: Floats) -> Draw:
    """Where nobody, or everybody, was healthy, a resample cannot vary. Those bands get the error that n allows."""

    def widened(draws: Draws) -> Floats:
        extreme = ((observed == 0) | (observed == 1)) & (n > 0)
        if not extreme.any():
            return draw(draws)
        unseen = draws.unseen_share(key, np.where(extreme, n, np.nan))
        return draw(draws) + np.where(observed == 0, unseen, -unseen)

    return widened


def from_cells(table: Slice, groups: Sequence[str]) -> ByGroup:
    """A table's prevalence counts as the default indicator, whatever was asked in its survey."""
    over = [name for name in table.labels if name not in groups]
    given = [(labels, rows.totals_over(over)) for labels, rows in table.split(groups).items()]
    for _, rows in given:
        if varying := [name for name in over if len(rows.distinct(name)) > 1]:
            raise not_additive(rows, " and ".join(varying))
    made = by_kind(
        given,
        lambda pair: (pair[1].layout(), *map(pair[1].has, ("utility", "vas", "se", "n"))),
        partial(_of_one_kind, table.has("prevalence")),
    )
    found = {labels: health for (labels, _), health in zip(given, made, strict=True)}
    for labels, members in parts_of(found).items() if table.has("prevalence") else ():
        whole, parts = found[labels]["gali", None], [found[member]["gali", None] for member in members]
        if (
            adds_up(whole.n, [part.n for part in parts])
            and not np.isnan(whole.n).any()
            and not whole.rows.has("se")
        ):
            found[labels]["gali", None] = replace(whole, draw=partial(_from_parts, whole.observed, parts))
    return found


def _gaps_after(age: Floats, width: Floats) -> np.ndarray:
    return np.append(~(np.abs(age[:-1] + width[:-1] - age[1:]) < 1e-6), not np.isinf(width[-1]))


def _of_one_kind(has_prevalence: bool, given: list[tuple[Labels, Slice]]) -> list[dict[Variable, Health]]:
    """Of groups that have the same bands and the same columns."""
    keys, groups = [tuple(map(str.casefold, labels)) for labels, _ in given], [rows for _, rows in given]
    if (np.diff(groups[0]["age"]) < 0).any():
        by_age = np.argsort(groups[0]["age"], kind="stable")
        groups = [rows.where(by_age) for rows in groups]
    first, start = groups[0], groups[0]["age"]
    if (gaps := _gaps_after(start, first["width"])).any():
        raise first.error(gaps.argmax(), "health has a gap in its ages after this row, or no open band.")
    found: list[dict[Variable, Health]] = [{} for _ in groups]
    for own, health in zip(found, _shares_healthy(groups, keys) if has_prevalence else (), strict=False):
        own["gali", None] = health
    for name in filter(first.has, ("utility", "vas")):
        for own, key, rows, mean, se in zip(
            found, keys, groups, *side_by_side(groups, name, "se"), strict=True
        ):
            draw = partial(Draws.normal, key=key, mean=mean, se=se)
            own[name, None] = Health(start, mean, draw, se, start * np.nan, rows)
    return found


def _shares_healthy(groups: Sequence[Slice], keys: Sequence[Labels]) -> list[Health]:
    first, start = groups[0], groups[0]["age"]
    prevalence, n, se = side_by_side(groups, "prevalence", "n", "se")
    healthy, weighted = 1 - prevalence, np.zeros(len(groups), bool)
    # A stated standard error knows the survey's design; n does not.
    if is_stated := first.has("se") and not first.has("utility"):
        for source in dict.fromkeys(rows.source for rows in groups) if first.has("n") else ():
            note(
                f"{source} has both se and n. The intervals rest on se, and n only tells where data are thin."
            )
    else:
        se = np.sqrt(binomial_variance(healthy, n))
        if first.has("n"):
            note(SIMPLE_SAMPLE)
            weighted = _is_weighted(prevalence, n)
    found = []
    for key, rows, share, its_n, its_se, ignored in zip(keys, groups, healthy, n, se, weighted, strict=True):
        draw: Draw = partial(Draws.binomial, key=key, prevalence=share, n=its_n)
        draw = with_unseen_cases(
            partial(_normal_share, key, share, its_se) if is_stated else draw, key, share, its_n
        )
        flags = ("design_effect_ignored",) if ignored else ()
        found.append(Health(start, share, draw, its_se, its_n, rows, flags=flags))
    return found


def _is_weighted(prevalence: Floats, n: Floats) -> Any:
    """In each group, whether n counts people, but no whole number of them gives the prevalence as printed."""
    cases, reach = prevalence * n, n * np.expand_dims(rounding_error(prevalence), -1) + 1e-6
    return ~(n % 1 > 0).any(axis=-1) & (np.abs(cases - cases.round()) > reach).any(axis=-1)


def _normal_share(key: Labels, share: Floats, se: Floats, draws: Draws) -> Floats:
    return np.clip(draws.normal(key, share, se), 0, 1)


def _from_parts(observed: Floats, parts: Sequence[Health], draws: Draws) -> Floats:
    moves = sum(part.n * (part.draw(draws) - part.observed) for part in parts)
    return np.clip(observed + moves / sum(part.n for part in parts), 0, 1)
