"""What a methods paragraph is written from."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from lifegap.engine.chains import ChainPopulation
from lifegap.engine.health import Health, Variable, variable_of
from lifegap.engine.measures import Measure
from lifegap.engine.methods_text.phrases import INDICES, Sentences, function_of, name_of
from lifegap.engine.populations import Population
from lifegap.engine.results import MAIN, Results


class Facts:
    """What the numbers, their flags and their populations show of the steps that were taken."""

    def __init__(self, results: Results) -> None:
        assert results.tables is not None
        self.tables, self.recipe = results.tables, results.recipes[MAIN]
        self.cited: set[str] = set()
        self.measures: dict[str, Measure] = {}
        self.flags_of: dict[str, set[str]] = defaultdict(set)  # by measure
        self.kinds: dict[str, dict[str, None]] = defaultdict(dict)  # what has each kind of interval
        self.split: dict[str, Measure] = {}
        self.split_recipe, self.uses_wilson = self.recipe, False
        self.parts: dict[str, None] = {}
        self.contrasts: set[str] = set()
        self.ages: set[float] = set()
        self.part_ages: set[float] = set()
        self.with_interval: dict[str, dict[str, Measure]] = defaultdict(dict)  # by kind
        self._read(results)
        self.flags: set[str] = set().union(*self.flags_of.values())

        self.populations: Sequence[Population] = results.populations.get(MAIN, ())
        self.chains: Sequence[ChainPopulation] = results.chains.get(MAIN, ())
        if self.recipe.split.first or self.recipe.patients.female is not None:  # these leave groups out
            used = {rows for number in results.numbers for rows in number.evidence.rows}
            self.populations = [one for one in self.populations if one.mortality.rows.aged() in used]
            self.chains = [one for one in self.chains if one.rows[0].aged() in used]
        self.groups = [*self.populations, *self.chains]
        self.schedules = list(dict.fromkeys(own for one in self.populations for own in one.schedules))
        self.health: dict[Variable, list[Health]] = {}
        for variable in dict.fromkeys(variable_of(m, self.recipe) for m in self.measures.values()):
            if variable and (own := [p.health[variable] for p in self.populations if variable in p.health]):
                self.health[variable] = own

        window = self.recipe.window
        self.first = min(self.ages)
        self.indices = [m for m in self.measures.values() if function_of(m) in INDICES]
        only_events = len(self.indices) == len(self.measures)
        self.horizon = (self.recipe.upper_age if only_events else window.horizon) or math.inf
        self.end = min(self.horizon, self.recipe.mortality.max_age or math.inf)

    def _read(self, results: Results) -> None:
        """One pass over the numbers, of which few differ in anything but their labels and values."""
        distinct = {
            (n.measure.name, n.contrast, n.part, n.age, n.kind, n.evidence.flags): n for n in results.numbers
        }
        lowest: dict[str, float] = {}
        for n in distinct.values():
            measure = self.measures[n.measure.name] = n.measure
            self.flags_of[measure.name] |= n.evidence.flags
            self.with_interval[n.kind][measure.name] = measure
            self.uses_wilson |= bool(n.kind) and n.effective_n is not None
            if n.part:
                self.split[measure.name], self.split_recipe = measure, results.recipes[n.variant]
                self.parts[n.part] = None
                self.part_ages.add(n.age)
            elif n.contrast:
                self.contrasts.add(n.contrast)
            elif not measure.by_age:
                self.ages.add(n.age)
            lowest[measure.name] = min(lowest.get(measure.name, n.age), n.age)
            what = "the decomposition" if n.part else "the comparisons between groups" if n.contrast else ""
            self.kinds[n.kind][what or name_of(measure)] = None
        self.ages = self.ages or set(lowest.values())

    def cite(self, *keys: str) -> str:
        self.cited.update(keys)
        return f"({'; '.join(keys)})"

    def flagged(self, sentences: Mapping[str, str]) -> Sentences:
        return (sentence for flag, sentence in sentences.items() if flag in self.flags)
