"""A calculation as a list of steps, which is run once on the observed data and again on each chunk of replicates.

Measures, contrasts and parts are columns of one array, so they share their replicates.
"""

import gc
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from lifegap.engine.batches import Batch, Sample
from lifegap.engine.contrasts import Contrast
from lifegap.engine.groups import Group
from lifegap.engine.intervals import set_analytic, set_percentiles
from lifegap.engine.recipe import Interval
from lifegap.engine.results import Kind, Result
from lifegap.methods.arrays import Floats
from lifegap.methods.bootstrap import Draws, resample
from lifegap.methods.delta import Nudges, nudged, standard_error
from lifegap.methods.percentiles import Tails

SOURCES = ("mortality", "oldest", "health")  # of error, as a `Sample` names them
Compute = Callable[[Sample, Floats], Floats]  # from the data, and the steps before: [replicate, result]


@dataclass
class Step:
    results: list[Result]
    compute: Compute
    combine_errors: Callable[[Floats, Floats], Floats] | None = None  # from the values and errors before
    moved_by: Collection[str] = SOURCES

    @cached_property
    def kinds(self) -> set[Kind]:
        return {result.kind for result in self.results}


@dataclass
class Plan:
    column: dict[Result, int] = field(default_factory=dict)
    _by_source: dict[Batch | Group | None, list[Step]] = field(default_factory=lambda: defaultdict(list))
    _contrasts: dict[tuple[Contrast, int], list[tuple[Result, list[int], Floats]]] = field(
        default_factory=lambda: defaultdict(list)
    )

    def add(
        self,
        results: Sequence[Result],
        compute: Compute,
        batch: Batch | Group | None,
        moved_by: Collection[str] = SOURCES,
    ) -> None:
        """A step that draws on this batch or group, or without one on earlier results."""
        self._by_source[batch].append(Step(list(results), compute, moved_by=moved_by))
        self._number(results)

    def add_contrast(
        self, result: Result, contrast: Contrast, members: Sequence[Result], sizes: Floats
    ) -> None:
        self._contrasts[contrast, len(members)].append((result, [self.column[one] for one in members], sizes))
        self._number([result])

    @cached_property
    def steps(self) -> list[tuple[Step, np.ndarray]]:
        """Each with its columns: batch by batch, so that draws are shared, and then one step for each contrast."""
        steps = [step for batch, own in self._by_source.items() if batch for step in own]
        steps += self._by_source[None]
        for (contrast, _), cases in self._contrasts.items():
            results, columns, sizes = zip(*cases, strict=True)
            about = contrast, np.array(columns), np.array(sizes)
            steps.append(Step(list(results), partial(_contrast, *about), partial(_contrast_errors, *about)))
        return [(step, np.array([self.column[result] for result in step.results])) for step in steps]

    @cached_property
    def resampled(self) -> list[Result]:
        return [result for result in self.column if result.kind == "bootstrap"]

    @cached_property
    def _drawn_steps(self) -> list[tuple[Step, np.ndarray]]:
        """An analytic result is drawn only if a resampled one may rest on it. Others keep their observed value."""
        cases = (case for own in self._contrasts.values() for case in own)
        needed = [column for result, columns, _ in cases if result.kind == "bootstrap" for column in columns]
        on_any = any("bootstrap" in step.kinds for step in self._by_source[None])
        return [
            (step, columns)
            for step, columns in self.steps
            if "bootstrap" in step.kinds or (any(step.kinds) and (on_any or np.isin(columns, needed).any()))
        ]

    def replicates(self, draws: Draws) -> Floats:
        """[replicate, result] for the results that are `resampled`."""
        values = np.tile([result.value for result in self.column], (draws.size, 1))
        sample = Sample(draws, draws, draws)
        for step, columns in self._drawn_steps:
            values[:, columns] = step.compute(sample, values)
        return values[:, [self.column[result] for result in self.resampled]]

    def tails(self, method: Interval, block: range) -> Tails:
        """What these replicates add to the intervals."""
        gc.collect(0)  # the collector may be off, and what earlier replicates left must not pile up
        tail = round((1 - method.confidence) / 2, 12)
        return resample(
            lambda draws: {"": self.replicates(draws)}, method.seed, block, method.replicates, tail
        )[""]

    def observed(self) -> Floats:
        """[4, result]: the value, then the analytic errors from own mortality, shared mortality and health."""
        values, observed = np.full((1, len(self.column)), np.nan), Sample()
        moves = [Sample(**{source: Nudges()}) for source in SOURCES]
        errors = np.zeros((len(moves), len(self.column)))
        for step, columns in self.steps:
            values[:, columns] = step.compute(observed, values)
            if "analytic" in step.kinds and step.combine_errors:
                errors[:, columns] = [step.combine_errors(values[0], own) for own in errors]
            elif "analytic" in step.kinds:
                for source, moved, own in zip(SOURCES, moves, errors, strict=True):
                    if source in step.moved_by:
                        own[columns] = standard_error(values[0, columns], step.compute(moved, values))
        return np.vstack([values, errors])

    def record(self, observed: Floats, confidence: float) -> None:
        """Give every result its value, and its interval if that is analytic."""
        for result, (value, own, oldest, health) in zip(self.column, observed.T.tolist(), strict=True):
            result.value = value if math.isfinite(value) else np.nan
            if result.kind == "analytic":
                set_analytic(result, math.hypot(own, oldest), health, confidence)

    def bound(self, tails: Tails, confidence: float) -> None:
        """Give the `resampled` results their intervals."""
        for result, lower, upper in zip(self.resampled, *tails.bounds(), strict=True):
            set_percentiles(result, float(lower), float(upper), confidence)

    def _number(self, results: Sequence[Result]) -> None:
        for result in results:
            self.column[result] = len(self.column)


def _contrast(contrast: Contrast, columns: np.ndarray, sizes: Floats, _: Sample, values: Floats) -> Floats:
    return contrast.formula(values[:, columns], sizes)


def _contrast_errors(
    contrast: Contrast, columns: np.ndarray, sizes: Floats, values: Floats, se: Floats
) -> Floats:
    moved = contrast.formula(nudged(values[columns], se[columns]), sizes)
    return standard_error(contrast.formula(values[columns], sizes), moved)
