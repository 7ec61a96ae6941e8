"""Sentences on the contrasts between groups, and on their parts."""

import numpy as np

from lifegap.engine.methods_text.facts import Facts
from lifegap.engine.methods_text.phrases import Sentences, age_groups, listed, names_of, pairs_of
from lifegap.engine.tables import TOTAL
from lifegap.readers.sheet import text_of

GAPS = {
    "gap_absolute": "a difference",
    "gap_percent": "a percentage difference",
    "ratio": "a ratio",
}
PARTS = {"other_moves": "other moves", "start": "the starting mix of states"}


def of_contrasts(facts: Facts) -> Sentences:
    groups = facts.recipe.groups
    order = list(map(text_of, groups.order))
    if gaps := [text for name, text in GAPS.items() if name in facts.contrasts]:
        yield (
            f"We compared the highest {groups.group} group ({order[-1]}) with the lowest ({order[0]}), as "
            f"{listed(gaps)}."
        )
    if indices := [text for name, text in (("sii", "slope"), ("rii", "relative")) if name in facts.contrasts]:
        counted = {one.people[1] for one in facts.groups if one.people}
        sizes = listed(
            sorted("population" if c == "population" else "size in the survey" for c in counted), "or"
        )
        sizes = (
            f"given shares ({pairs_of(groups.shares, sum(groups.shares.values()))})"
            if groups.shares
            else sizes
        )
        yield (
            f"The {listed(indices)} {'indices' if indices[1:] else 'index'} of inequality "
            f"{facts.cite('Mackenbach and Kunst 1997')} came from a least-squares line through the midpoint ranks "
            f"of the groups ({', '.join(order)}), weighted by their {sizes}."
        )


def of_decomposition(facts: Facts) -> Sentences:
    if not facts.split:
        return
    split, measures = facts.split_recipe.split, facts.split.values()
    first, second = (" ".join(map(text_of, (side or {}).values())) for side in (split.first, split.second))
    gap = f"The gap in {names_of(measures)} ({listed(split.first or ())}: {second} minus {first}) was decomposed"
    if split.composition:
        yield (
            f"{gap} into a part due to the composition by {split.composition} and a part within its "
            f"groups {facts.cite('Kitagawa 1955')}."
        )
        if any(one.labels[split.composition].casefold() == TOTAL for one in facts.groups):
            yield (
                "Where both populations had a total, the groups' weights were those nearest to their observed "
                f"shares that reproduced it {facts.cite('Shkolnikov and others 2001')}."
            )
        else:
            yield "Each population's value was the mean of its groups', weighted by their sizes."
    elif facts.chains:
        parts = listed(PARTS.get(part, part) for part in facts.parts if part != TOTAL)
        yield f"{gap} by age and into {parts}, by integration along a line {facts.cite('Horiuchi and others 2008')}."
    else:
        groups = age_groups([np.array(sorted(facts.part_ages))])
        causes = (
            ", and for measures of health also into mortality and health," if "health" in facts.parts else ","
        )
        yield (
            f"{gap} by {groups}{causes} using stepwise replacement averaged over both directions "
            f"{facts.cite('Andreev and others 2002')}."
        )
