"""From one survey's persons to cell means, counts of missing answers and bootstrap replicates."""

import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifegap.errors import InputError
from lifegap.methods.arrays import Floats, floats, ratio
from lifegap.methods.bootstrap import Draws, Key
from lifegap.methods.replicate_weights import replicate_scales
from lifegap.methods.survey import ClusterTotals, Codes, Design, cluster_totals, make_design
from lifegap.tables.flags import FEWEST_DEGREES_OF_FREEDOM, MOST_UNEQUAL_WAVES
from lifegap.tables.grouping import places_by_code
from lifegap.tables.schemas import REPLICATE_WEIGHT

Group = tuple[object, ...]
Resample = Literal["clusters", "persons"]
TOTAL = "total"
MERGED_STRATA, POOLED_WAVES = "single_cluster_strata_merged", "waves_pooled"


class Weighting(NamedTuple):
    rescale_waves: bool = True
    replicate_method: str | None = None  # of the survey's own replicate weights, if those are to be used
    rho: float = 0.5
    scales: Sequence[float] = ()


@dataclass(frozen=True)
class SurveyCells:
    """Arrays by cell have the axes [variable, group, age]."""

    key: Key
    by: list[str]
    variables: list[str]
    groups: list[Group]
    band_start: Floats
    totals: ClusterTotals
    weight: Floats  # of each person, after waves are scaled
    answered: Codes
    missing: Codes
    members: list[Codes]  # of each group: positions in the survey table, within the ages asked for
    unclassified: int  # persons of those ages with an empty label; they count only in totals
    design_flags: tuple[str, ...]
    remarks: tuple[str, ...]  # for the user
    replicates: tuple[Floats, Floats] | None  # the survey's own: multipliers [person, replicate], and scales

    @cached_property
    def deviations(self) -> Floats | None:
        """[replicate weight, variable, group, age]. Their squares add up to the variance of the means."""
        if self.replicates is None:
            return None
        multipliers, scales = self.replicates
        return np.sqrt(scales)[:, None, None, None] * (self.totals.means(multipliers) - self.totals.means())

    def means(self, draws: Draws) -> Floats:
        """[replicate, variable, group, age]. `Draws()` gives the observed means as the only replicate."""
        if self.deviations is not None:
            return self.totals.means() + draws.combination(self.key, self.deviations)
        return draws.survey_means(self.key, self.totals)

    def frame(self) -> pd.DataFrame:
        """One row per cell: the `by` columns, then indicator, age, mean, se, n, missing, population."""
        labels = [(*g, name, age) for name in self.variables for g in self.groups for age in self.band_start]
        return pd.DataFrame(labels, columns=[*self.by, "indicator", "age"]).assign(
            mean=self.totals.means().ravel(),
            se=self.totals.standard_errors().ravel(),
            n=self.answered.ravel(),
            missing=self.missing.ravel(),
            population=self.totals.population().ravel(),
        )


def survey_cells(
    survey: pd.DataFrame,
    answers: Mapping[str, ArrayLike],
    band_start: ArrayLike,
    key: Key,
    by: Sequence[str] = ("sex", "education"),
    until: float = np.inf,
    resample: Resample = "clusters",
    total_over: str | None = "education",
    unions: Mapping[str, Sequence[str]] | None = None,
    weighting: Weighting = Weighting(),  # noqa: B008
    silent_groups: bool = False,
) -> SurveyCells:
    """Tabulate `answers` (one value per person, NaN if missing) by the columns `by` and bands of age.

    Pass the whole survey: persons outside the ages still tell which clusters were sampled. `key` names the
    survey for its random stream. Waves (`year`) are pooled unless `by` separates them. If `total_over` is in
    `by`, groups labelled "total" are added, and one for each of `unions`, which names sets of its labels.

    Without a cluster column, or with `resample="persons"`, persons are resampled within strata. Without
    weights, all count alike. The order of the rows does not matter. A group in which nobody has an answer is an
    error, unless `silent_groups` allows it.
    """
    bands, age = floats(band_start), survey["age"].to_numpy(float)
    values = np.array([floats(column) for column in answers.values()])
    inside = (age >= bands[0]) & (age < until)
    given = survey["weight"].to_numpy(float) if _given(survey, "weight") else np.ones(len(survey))
    weight, remarks = _pooled_waves(survey, given, inside, weighting) if "year" not in by else (given, {})
    inside &= weight > 0
    if not inside.any():
        raise InputError(f"The survey has nobody aged {bands[0]:g} or more with a weight above zero.")
    # One fixed order makes the sums, and the draws of persons, the same for any order of the rows.
    labels, combinations = _combinations(survey, by)
    order = np.lexsort([*map(_narrow, values[::-1]), weight, _narrow(age), _narrow(labels)])
    if weighting.replicate_method:
        design = make_design(np.zeros_like(order), _ranks(order))
        replicates = _replicates(survey.iloc[order], given[order], weighting)
        freedom = replicates[1].size - 1
    else:
        design, replicates = _design(survey, order, resample, remarks), None
        freedom = design.clusters - design.stratum_size.size
    # Sums are taken once for each combination of labels, and then added up into the groups and their totals.
    person, shape = order[inside[order]], (labels.max() + 1, bands.size)
    cell = labels[person] * bands.size + np.searchsorted(bands, age[person], side="right") - 1
    held = np.flatnonzero(np.bincount(labels[person])).tolist()
    members = _members({code: combinations[code] for code in held}, list(by), total_over, unions or {})
    united = list(map(np.array, members.values()))
    by_combination = places_by_code(np.where(inside, labels, len(combinations)))

    def count(holds: np.ndarray) -> Codes:
        counts = np.array([np.bincount(cell[row[person]], minlength=np.prod(shape)) for row in holds])
        return np.stack([counts.reshape(-1, *shape)[:, own].sum(axis=1) for own in united], axis=1)

    answered = count(~np.isnan(values))
    for variable, empty in np.argwhere(~answered.any(axis=-1)) if not silent_groups else ():
        name = ", ".join(map(str, [*key, *list(members)[empty]]))
        raise InputError(f"Nobody in the group {name} has an answer for {list(answers)[variable]}.")
    flags = [*remarks, *([MERGED_STRATA] if design.merged_strata else [])]
    flags += ["few_clusters"] if freedom < FEWEST_DEGREES_OF_FREEDOM else []
    if unclassified := sum(
        by_combination[code].size for code in held if any(map(_blank, combinations[code]))
    ):
        remarks[""] = f"{unclassified} people lack a group, and count only in totals."
    return SurveyCells(
        key,
        list(by),
        list(answers),
        list(members),
        bands,
        cluster_totals(design, person, cell, shape, weight, values).united(united),
        weight,
        answered,
        count(np.isnan(values)),
        [np.sort(np.concatenate([by_combination[code] for code in own])) for own in united],
        unclassified,
        tuple(flags),
        tuple(filter(None, remarks.values())),
        replicates,
    )


def _blank(label: Any) -> bool:
    return pd.isna(label) or label == ""


def _codes(survey: pd.DataFrame, name: str) -> Codes:
    """In the order of the labels."""
    if name not in survey:
        return np.zeros(len(survey), dtype=np.intp)
    return pd.factorize(survey[name], sort=True, use_na_sentinel=False)[0]


def _narrow(values: np.ndarray) -> np.ndarray:
    """As 16-bit numbers if that changes none of them, since those sort several times faster."""
    with np.errstate(invalid="ignore"):
        small = values.astype(np.int16)
    return small if (small == values).all() else values


def _ranks(order: Codes) -> Codes:
    """Each person's place in `order`."""
    ranks = np.empty_like(order)
    ranks[order] = np.arange(order.size)
    return ranks


def _combinations(survey: pd.DataFrame, by: Sequence[str]) -> tuple[Codes, list[Group]]:
    """Each person's combination of labels as a code, and the labels of each code, in their order."""
    codes = _codes(survey, by[0] if by else "")
    for name in by[1:]:
        codes = pd.factorize(codes * len(survey) + _codes(survey, name), sort=True)[0]
    someone = np.empty(codes.max() + 1, dtype=np.intp)
    someone[codes] = np.arange(codes.size)
    return codes, list(zip(*(survey[name].iloc[someone] for name in by), strict=True)) or [()]


def _given(survey: pd.DataFrame, name: str) -> bool:
    """Whether a design column is filled in. It must be so for everyone or for nobody."""
    lacking = int((survey[name].isna() | (survey[name] == "")).sum()) if name in survey else len(survey)
    if 0 < lacking < len(survey):
        raise InputError(f"The survey's {name} is missing for {lacking} of {len(survey)} persons.")
    return lacking == 0


def _pooled_waves(
    survey: pd.DataFrame, weight: Floats, inside: np.ndarray, weighting: Weighting
) -> tuple[Floats, dict[str, str]]:
    """The weights of waves that are pooled, and the flags that this calls for, each with any remark."""
    wave = _codes(survey, "year")
    total, people = np.bincount(wave, weight * inside), np.bincount(wave, inside & (weight > 0))
    held = np.flatnonzero(total > 0)
    if held.size < 2:
        return weight, {}
    if not weighting.rescale_waves:
        return weight, {POOLED_WAVES: ""}
    remarks = {POOLED_WAVES: ""}
    small, large = held[people[held].argmin()], held[people[held].argmax()]
    if people[large] > MOST_UNEQUAL_WAVES * people[small] and total[large] > total[small]:
        years = [survey["year"].to_numpy()[wave == one][0] for one in (small, large)]
        remarks["small_wave_upweighted"] = (
            f"the {people[small]:,.0f} people of {years[0]} count as much as the {people[large]:,.0f} of {years[1]}, "
            "since each wave gets the same total weight. --no-rescale-waves keeps the weights as they are."
        )
    return weight * total[held].mean() / held.size / np.where(total > 0, total, 1)[wave], remarks


def _design(survey: pd.DataFrame, order: Codes, resample: Resample, remarks: dict[str, str]) -> Design:
    """Waves are independent samples with strata of their own, unless they return to the same clusters."""
    if resample not in ("clusters", "persons"):
        raise InputError(f"resample is clusters or persons, not '{resample}'.")
    wave, size = _codes(survey, "year"), len(survey)
    stratum = _codes(survey, "stratum") if _given(survey, "stratum") else np.zeros_like(wave)
    if resample == "persons" or not _given(survey, "cluster"):
        return make_design(wave * size + stratum, _ranks(order))
    cluster = _codes(survey, "cluster")
    units = pd.factorize(stratum * size + cluster)[0]
    if wave.any() and pd.unique(wave * size + units).size > units.max() + 1:
        remarks["clusters_recur"] = "the same clusters recur in several waves, so each is resampled whole."
        return make_design(stratum, cluster)
    return make_design(wave * size + stratum, cluster)


def _replicates(survey: pd.DataFrame, weight: Floats, weighting: Weighting) -> tuple[Floats, Floats]:
    names = list(
        itertools.takewhile(survey.columns.__contains__, map(REPLICATE_WEIGHT.format, itertools.count(1)))
    )
    if not names or len(weighting.scales) not in (0, 1, len(names)):
        raise InputError(
            f"There are {len(names)} replicate weights. Give one scale for all, or one for each."
        )
    multipliers = ratio(survey[names].to_numpy(float), weight[:, None], 1.0)
    if not 0.5 < np.average(multipliers.mean(axis=1), weights=weight) < 2:
        raise InputError(
            "The replicate weights are on another scale than the weight. If they are multipliers, multiply them by it."
        )
    if weighting.scales:
        return multipliers, np.broadcast_to(floats(weighting.scales), len(names))
    return multipliers, replicate_scales(weighting.replicate_method or "", multipliers, weighting.rho)


def _members(
    combinations: Mapping[int, Group],
    by: list[str],
    total_over: str | None,
    unions: Mapping[str, Sequence[str]],
) -> dict[Group, list[int]]:
    """The combinations of labels that make up each group."""
    members = {labels: [code] for code, labels in combinations.items() if not any(map(_blank, labels))}
    if total_over is not None and total_over in by:
        place = by.index(total_over)
        for name, united in [*unions.items(), (TOTAL, None)]:
            groups = defaultdict(list)
            for code, labels in combinations.items():
                renamed = (*labels[:place], name, *labels[place + 1 :])
                if (united is None or labels[place] in united) and not any(map(_blank, renamed)):
                    groups[renamed].append(code)
            members |= {labels: groups[labels] for labels in sorted(groups)}
    if not members:
        raise InputError(f"Nobody in the survey has a value for each of {', '.join(by)}.")
    return members
