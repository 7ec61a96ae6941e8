"""The registry of measures. A new measure is a formula and one `register(Measure(...))`.

The command line, the API, studies, figures and traces all read this registry. Gaps, indices, intervals and
decompositions come with each entry.
"""

import difflib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from lifegap.engine.recipe import Recipe
from lifegap.errors import InputError
from lifegap.methods import inequality, multistate, onset, panel, shortfall
from lifegap.methods.arrays import Floats
from lifegap.methods.inequality import Distribution
from lifegap.methods.life_table import LifeTable
from lifegap.methods.rewards import Moments, reward_moments
from lifegap.methods.sullivan import discounted_years

Need = Literal[
    "prevalence", "self_rated", "stairs", "utility", "vas", "transitions", "healthy_state", "panel"
]
OF_STATES = ("transitions", "healthy_state", "panel")
SHARES = ("prevalence", "self_rated", "stairs")


@dataclass(frozen=True)
class Cohort:
    """What a formula is given: the people alive at one age. Age is the last axis, and any others are a batch."""

    table: LifeTable
    health: Floats  # at each age, the share healthy or the mean utility; 1 for a measure that needs neither
    recipe: Recipe
    _years: dict[float, Floats] = field(default_factory=dict)  # cohorts with one table can share it

    def years(self, discount: float) -> Floats:
        """The discounted person-years in each interval."""
        if discount not in self._years:
            self._years[discount] = discounted_years(self.table, discount)
        return self._years[discount]

    @cached_property
    def deaths(self) -> Distribution:
        window = self.recipe.window
        return inequality.age_at_death(self.table, self.recipe.upper_age, window.survivors, window.origin)

    @cached_property
    def healthy_survival(self) -> Floats:
        return onset.healthy_survival(self.table, 1 - self.health, self.recipe.health.healthy_survival)

    @cached_property
    def onsets(self) -> Distribution:
        window = self.recipe.window
        conventions = (self.recipe.upper_age, window.survivors, window.origin, window.unhealthy_at_start)
        return onset.age_at_onset(self.table, self.healthy_survival, *conventions)

    @cached_property
    def healthy_life(self) -> Moments:
        by_age = reward_moments(self.table, self.health, self.recipe.health.rewards)
        return Moments(*(moment[..., 0] for moment in by_age))


Formula = Callable[[Any], Floats]  # of a `Cohort`, or of a `ChainCohort`, which has the same properties


@dataclass(frozen=True)
class Measure:
    name: str
    label: str
    unit: str
    formula: Formula  # one number for each cohort of the batch
    needs: Need | None = None  # beside mortality
    method: str = ""  # a sentence for traces, where the label is not enough
    function: Callable[..., Any] | None = None  # what a trace names, if not the formula
    digits: int = 1  # in tables
    least: float = -np.inf
    most: float = np.inf
    # Of an expectancy: what a year counts for, given its health. Its gaps are then decomposed in closed form,
    # and those of any other measure by replacing one age at a time.
    year_weight: Callable[[Floats], Floats] | None = None
    discounted: bool = False
    of_events: bool = False  # only events before `until` count
    by_age: bool = False  # the formula returns a curve, with a number for each age
    standardized: bool = False  # the groups' values are averaged with the recipe's `standard`
    caution: tuple[str, Formula] | None = None  # a flag, and where it holds
    of_qale: Callable[[Floats, float], Floats] | None = None  # it follows from QALE and the recipe's `qalys`
    has_interval: bool = True  # and contrasts; a verdict or a statistic of fit has neither
    # With transitions, one entry can stand for several measures, which then have a `state` and a `first_state`.
    for_each: Literal["state", "start", "move"] | None = None
    state: str | None = None
    first_state: str | None = None

    @property
    def uses_single_ages(self) -> bool:
        """Whether it depends on how prevalence runs within its bands, and not only on their means."""
        return self.needs in SHARES and self.year_weight is None


MEASURES: dict[str, Measure] = {}


def register(measure: Measure) -> None:
    if measure.name in MEASURES:
        raise ValueError(f"There is a measure named {measure.name} already.")
    MEASURES[measure.name] = measure


def measure_named(name: str) -> Measure:
    if name not in MEASURES:
        close = difflib.get_close_matches(name, MEASURES, n=1)
        advice = f"Did you mean '{close[0]}'? " if close else ""
        raise InputError(f"There is no measure '{name}'. {advice}There are: {', '.join(MEASURES)}.")
    return MEASURES[name]


def _expectancy(
    name: str, label: str, unit: str, needs: Need | None, lost: bool = False, discounted: bool = True
) -> Measure:
    def year_weight(health: Floats) -> Floats:
        return 1 - health if lost else health

    def formula(cohort: Cohort) -> Floats:
        rate = cohort.recipe.window.discount if discounted else 0.0
        return np.einsum("...a,...a->...", cohort.years(rate), year_weight(cohort.health))

    counts = "by what its health falls short of full health" if lost else "by its health"
    method = f"{label}, by Sullivan's method: each year of life counts {counts}." if needs else ""
    least = -np.inf if needs == "utility" and not lost else 0.0  # some states are worse than death
    about: dict[str, Any] = {"least": least, "year_weight": year_weight, "discounted": discounted}
    return Measure(name, label, unit, formula, needs, method, discounted_years, **about)


register(_expectancy("le", "Life expectancy", "Years", None, discounted=False))
register(_expectancy("hly", "Healthy life years", "Years", "prevalence"))
register(_expectancy("hly_self_rated", "Years in good self-rated health", "Years", "self_rated"))
register(_expectancy("hly_stairs", "Years without trouble on stairs", "Years", "stairs"))
register(_expectancy("qale", "Quality-adjusted life expectancy", "QALYs", "utility"))
register(_expectancy("qale_vas", "Quality-adjusted life expectancy (VAS)", "QALYs", "vas"))
register(_expectancy("qalys_lost", "QALYs lost", "QALYs", "utility", lost=True))
register(_expectancy("qalys_lost_vas", "QALYs lost (VAS)", "QALYs", "vas", lost=True))
register(_expectancy("le_discounted", "Discounted life expectancy", "Years", None))
register(replace(_expectancy("hly_adjusted", "Standardized HLY", "Years", "prevalence"), standardized=True))


def _negative_onsets(cohort: Cohort) -> Floats:
    return onset.negative_counts(cohort.onsets)


def _register_index(index: str, title: str, unit: str, digits: int) -> None:
    """One index of inequality, for the age at death (LI) and for the age at which good health ends (HLI)."""
    function, which = inequality.INDICES[index], "" if index == "gini" else f" ({title})"
    about: dict[str, Any] = {"unit": unit, "function": function, "digits": digits, "of_events": True}
    about |= {"least": 0.0, "most": 1.0 if index == "gini" else np.inf}
    register(
        Measure(
            f"li_{index}",
            f"Lifespan inequality{which}",
            formula=lambda cohort: function(cohort.deaths),
            method=f"The {title} of the age at death.",
            **about,
        )
    )
    register(
        Measure(
            f"hli_{index}",
            f"Healthy lifespan inequality{which}",
            formula=lambda cohort: function(cohort.onsets),
            needs="prevalence",
            method=f"The {title} of the age at which good health ends.",
            caution=("negative_onset_counts", _negative_onsets),
            **about,
        )
    )


_register_index("gini", "Gini coefficient", "Gini", 3)
_register_index("mean_difference", "mean difference", "Years", 1)
_register_index("theil", "Theil index", "Theil", 4)
_register_index("cv", "CV", "CV", 3)
_register_index("sd", "SD", "Years", 1)
_register_index("e_dagger", "e-dagger", "Years", 1)
register(
    Measure(
        "negative_onsets",
        "Ages at which healthy survival rises",
        "Ages",
        _negative_onsets,
        "prevalence",
        function=onset.negative_counts,
        digits=0,
        of_events=True,
    )
)


def _moment(name: str, moment: str, label: str, unit: str) -> Measure:
    def formula(cohort: Cohort) -> Floats:
        return getattr(cohort.healthy_life, moment)

    method = f"{label} between individuals, from a Markov chain with rewards."
    return Measure(
        name,
        label,
        unit,
        formula,
        "prevalence",
        method,
        reward_moments,
        2,
        -np.inf if moment == "skewness" else 0.0,
    )


register(_moment("hly_markov", "mean", "Mean of healthy life", "Years"))
register(_moment("hly_sd", "sd", "SD of healthy life", "Years"))
register(_moment("hly_skewness", "skewness", "Skewness of healthy life", "Skewness"))


def _curve(
    name: str, label: str, unit: str, formula: Formula, needs: Need | None, function: Any, most: float = 1.0
) -> Measure:
    return Measure(name, label, unit, formula, needs, function=function, digits=4, most=most, by_age=True)


register(_curve("survival", "Share alive", "Share", lambda cohort: cohort.table.lx, None, LifeTable))
register(_curve("mx", "Death rate", "Per year", lambda cohort: cohort.table.mx, None, LifeTable, np.inf))
register(
    _curve(
        "healthy_survival",
        "Share alive and healthy",
        "Share",
        lambda cohort: cohort.healthy_survival,
        "prevalence",
        onset.healthy_survival,
    )
)
register(_curve("utility_mean", "Mean utility", "Utility", lambda cohort: cohort.health, "utility", Cohort))
register(_curve("vas_mean", "Mean EQ-VAS over 100", "Utility", lambda cohort: cohort.health, "vas", Cohort))


def _of_no_cohort(_: Cohort) -> Floats:
    raise TypeError("This measure follows from a fit or from another measure, and not from a cohort.")


def _shortfall(
    function: Callable[[Floats, float], Floats], label: str, unit: str, method: str, **about: Any
) -> None:
    register(
        Measure(
            function.__name__,
            label,
            unit,
            _of_no_cohort,
            "utility",
            method,
            function,
            of_qale=function,
            **about,
        )
    )


_shortfall(
    shortfall.absolute_shortfall,
    "Absolute QALY shortfall",
    "QALYs",
    "QALE less the patients' `qalys`.",
    digits=2,
)
_shortfall(
    shortfall.proportional_shortfall,
    "Proportional QALY shortfall",
    "Share of QALE",
    "QALE less the patients' `qalys`, as a share of QALE.",
    digits=3,
)
_shortfall(
    shortfall.severity_weight,
    "Severity weight",
    "Weight",
    "NICE's weight: 1.2 from a shortfall of 12 QALYs or 0.85, and 1.7 from 18 or 0.95.",
    has_interval=False,
)


def _state_years(name: str, label: str, for_each: Literal["state", "start"]) -> Measure:
    return replace(
        _expectancy(name, label, "Years", "transitions", discounted=False), for_each=for_each, method=""
    )


register(_state_years("state_years", "Years in each state", "state"))
register(_state_years("state_years_by_start", "Years in each state, by starting state", "start"))
register(
    Measure(
        "hly_gini",
        "Gini of healthy years",
        "Gini",
        lambda cohort: inequality.gini(cohort.healthy_years),
        "healthy_state",
        function=multistate.time_distribution,
        digits=3,
        least=0.0,
        most=1.0,
    )
)
register(
    _curve(
        "hly_distribution",
        "Distribution of healthy years",
        "Share",
        lambda cohort: cohort.healthy_years.share,
        "healthy_state",
        multistate.time_distribution,
    )
)


_FITTED: dict[str, Any] = {
    "formula": _of_no_cohort,
    "needs": "panel",
    "function": panel.fit_intensities,
    "digits": 4,
}
register(
    Measure("intensities", "Intensity of each move", "Per year", by_age=True, for_each="move", **_FITTED)
)
register(Measure("minus_2_log_likelihood", "-2 log likelihood", "-2 log L", has_interval=False, **_FITTED))
