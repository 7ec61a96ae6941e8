"""The engine's numbers, each with the rows and flags behind it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from lifegap.engine.chains import ChainPopulation
from lifegap.engine.measures import Measure
from lifegap.engine.notes import note
from lifegap.engine.populations import Population
from lifegap.engine.recipe import Recipe
from lifegap.engine.tables import TOTAL, Slice, Tables
from lifegap.tables.estimates import Estimates, Method
from lifegap.tables.flags import CAUTIONS, explain

MAIN = "main"
Kind = Literal["", "bootstrap", "analytic"]  # of interval
NOT_GIVEN = {"country": "all", "year": "all", "sex": "all", "education": TOTAL}


@cache
def _shared(flags: frozenset[str]) -> frozenset[str]:
    """One copy of each set of flags, however many numbers have it."""
    return flags


@cache
def _as_text(flags: frozenset[str]) -> str:
    return ";".join(sorted(flags))


class Evidence(NamedTuple):
    """The rows behind a number, and its flags, which include theirs."""

    rows: tuple[Slice, ...] = ()
    flags: frozenset[str] = frozenset()

    @classmethod
    def of(cls, rows: Iterable[Slice], flags: Iterable[str] = ()) -> "Evidence":
        cited = tuple(rows)
        return cls(cited, _shared(frozenset(flags).union(*[part.flags for part in cited])))

    @classmethod
    def joined(cls, parts: Sequence["Evidence"]) -> "Evidence":
        rows = tuple(dict.fromkeys(rows for part in parts for rows in part.rows))
        return cls(rows, frozenset().union(*(part.flags for part in parts)))


@dataclass(eq=False, slots=True)
class Result:
    """One number. Its bounds are NaN where it has no interval."""

    variant: str
    labels: dict[str, str]
    age: float
    measure: Measure
    evidence: Evidence
    method: Method
    kind: Kind
    contrast: str = ""  # such as gap_absolute, which is then also its label in the compared column
    part: str = ""  # of a decomposition
    over_all_ages: bool = False  # the sum of a part's bands
    value: float = np.nan
    lower: float = np.nan
    upper: float = np.nan
    # What shapes its interval:
    least: float = -np.inf
    most: float = np.inf
    years: float | None = None  # of an expectancy: its value if everyone were in full health
    effective_n: float | None = (
        None  # given where so few are healthy, or unhealthy, that Wilson's interval is used
    )

    @property
    def flags(self) -> frozenset[str]:
        if not math.isfinite(self.value):
            return self.evidence.flags | {"undefined"}
        if self.kind and math.isnan(self.lower):
            return self.evidence.flags | {"interval_undefined"}
        return self.evidence.flags

    def add_to(self, estimates: Estimates, measure: str = "", flags: Iterable[str] = (), **keys: Any) -> None:
        """File it in a study, under its own labels and name except where others are given."""
        own = NOT_GIVEN | self.labels | {"variant": self.variant, "age": self.age} | keys
        estimates.add(
            own,
            measure or self.measure.name,
            self.value,
            self.lower,
            self.upper,
            method=self.method,
            inputs=[rows for part in self.evidence.rows for rows in part.cited],
            flags=[*self.flags, *flags],
        )


@dataclass(frozen=True)
class Results:
    numbers: list[Result]
    columns: Sequence[str]  # that group the main variant
    populations: Mapping[str, Sequence[Population]] = field(default_factory=dict)  # of each variant
    chains: Mapping[str, Sequence[ChainPopulation]] = field(default_factory=dict)  # or those with states
    recipes: Mapping[str, Recipe] = field(default_factory=dict)  # as they were applied to the tables
    tables: Tables | None = None

    def of(self, variant: str, *measures: str) -> list[Result]:
        """A variant's numbers, or only those of some measures."""
        own = (number for number in self.numbers if number.variant == variant)
        return [number for number in own if not measures or number.measure.name in measures]

    def frame(self, numbers: Iterable[Result]) -> pd.DataFrame:
        """The grouping columns, then age, measure, part, value, lower, upper and flags. A sum over ages has none."""
        own = list(numbers)
        columns: dict[str, Any] = {name: [one.labels.get(name) for one in own] for name in self.columns}
        columns["age"] = [np.nan if one.over_all_ages else one.age for one in own]
        columns["measure"] = [one.measure.name for one in own]
        for name in ("part", "value", "lower", "upper"):
            columns[name] = [getattr(one, name) for one in own]
        return pd.DataFrame(columns | {"flags": [_as_text(one.flags) for one in own]})


def warn_of_cautions(estimates: Estimates) -> None:
    """Say at run time under which flags a study's intervals fall short."""
    for line in explain(estimates.frame().dropna(subset="lower")["flags"], CAUTIONS):
        note(f"{estimates.study}: {line} See docs/coverage.md.")
