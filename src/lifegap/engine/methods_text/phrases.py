"""Measures, ages, files and lists in words."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import PurePath

import numpy as np

from lifegap.engine.measures import Measure
from lifegap.engine.tables import Slice
from lifegap.methods import inequality
from lifegap.readers.sheet import text_of

Sentences = Iterator[str]
MOST_LISTED = 6
ANSWERS = {
    "gali": "the share healthy",
    "self_rated": "the share in good self-rated health",
    "stairs": "the share without trouble on stairs",
    "utility": "the mean utility",
    "vas": "the mean score on the EQ visual analogue scale (EQ-VAS) over 100",
}
INDICES = {
    inequality.gini: "the Gini coefficient",
    inequality.mean_difference: "the mean absolute difference",
    inequality.theil: "the Theil index",
    inequality.coefficient_of_variation: "the coefficient of variation",
    inequality.standard_deviation: "the standard deviation",
    inequality.e_dagger: "the e-dagger",
}
# Where a measure's label does not read well in a sentence.
NAMES = {
    "hly_adjusted": "standardized healthy life years",
    "qale_vas": "quality-adjusted life expectancy by EQ-VAS",
    "qalys_lost": "quality-adjusted life years lost",
    "qalys_lost_vas": "quality-adjusted life years lost by EQ-VAS",
    "hly_markov": "the mean of healthy years",
    "hly_sd": "the standard deviation of healthy years",
    "hly_skewness": "the skewness of healthy years",
    "hly_gini": "the Gini coefficient of healthy years",
    "hly_distribution": "the distribution of healthy years",
    "negative_onsets": "the number of ages at which healthy survival rose",
    "survival": "survival by age",
    "mx": "death rates by age",
    "healthy_survival": "healthy survival by age",
    "utility_mean": "mean utility by age",
    "vas_mean": "mean EQ-VAS by age",
    "absolute_shortfall": "the absolute shortfall",
    "proportional_shortfall": "the proportional shortfall",
    "severity_weight": "the severity weight",
    "minus_2_log_likelihood": "the log likelihood of the fit",
}
NAMES_FOR_EACH = {
    "state": "the years in each state",
    "start": "the years in each state by starting state",
    "move": "the intensity of each move",
}


def listed(items: Iterable[str], last: str = "and") -> str:
    *first, final = list(dict.fromkeys(items)) or [""]
    comma = "," if any(" and " in item for item in (*first, final)) and len(first) > 1 else ""
    return f"{', '.join(first)}{comma} {last} {final}" if first else final


def sentence_of(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."


def is_built_in(measure: Measure) -> bool:
    return getattr(measure.formula, "__module__", None) == Measure.__module__


def function_of(measure: Measure) -> object:
    """What a user's measure does with a function of ours is unknown, so only its own `method` describes it."""
    return measure.function if is_built_in(measure) else None


def name_of(measure: Measure) -> str:
    if measure.for_each and is_built_in(measure):
        return NAMES_FOR_EACH[measure.for_each]
    if function_of(measure) in INDICES:
        return "healthy lifespan inequality" if measure.needs else "lifespan inequality"
    label = measure.label
    return NAMES.get(measure.name) or (label[0].lower() + label[1:] if label[1:2].islower() else label)


def names_of(measures: Iterable[Measure]) -> str:
    return listed(map(name_of, measures))


def ages_in_words(ages: Collection[float]) -> str:
    if len(ages) > MOST_LISTED:
        return f"{len(ages)} ages from {min(ages):g} to {max(ages):g}"
    return f"age{'s' * (len(ages) > 1)} {listed(f'{age:g}' for age in sorted(ages))}"


def age_groups(grids: Iterable[np.ndarray], first: float = 0, end: float = math.inf) -> str:
    """The widths of the closed groups that lie between these ages."""
    widths: set[float] = set()
    for starts in {grid.tobytes(): grid for grid in grids}.values():
        widths.update(np.diff(starts)[(starts[1:] > first) & (starts[:-1] < end)].round(2).tolist())
    if not widths:
        return "one open age group"
    if len(widths) > 1:
        return f"age groups of {min(widths):g} to {max(widths):g} years"
    return "single years of age" if widths == {1} else f"{min(widths):g}-year age groups"


def files_of(rows: Slice) -> str:
    sources = (part for source in rows.frame["source"].unique() for part in str(source).split(";"))
    names = list(dict.fromkeys(PurePath(source.strip()).name for source in sources))
    return listed(names) if len(names) <= MOST_LISTED else f"{len(names)} files"


def varies(rows: Slice, column: str) -> bool:
    return column in rows.frame and rows.frame[column].nunique() > 1


def pairs_of(values: Mapping[str | int | float, float], total: float = 1.0) -> str:
    return ", ".join(f"{text_of(label)} {round(value / total, 4):g}" for label, value in values.items())
