"""What the engine did, as a paragraph for the methods of a paper.

A sentence is written only if the numbers, their flags or the populations behind them show that its step was
taken. The recipe alone proves nothing, since an option or a default may not have applied.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

from lifegap import __version__
from lifegap.engine.methods_text.differences import of_contrasts, of_decomposition
from lifegap.engine.methods_text.facts import Facts
from lifegap.engine.methods_text.health import of_health
from lifegap.engine.methods_text.intervals import of_intervals
from lifegap.engine.methods_text.measures import of_formulas, of_inequality, of_patients, of_window
from lifegap.engine.methods_text.mortality import of_closure, of_mortality
from lifegap.engine.methods_text.phrases import Sentences, ages_in_words, listed, names_of
from lifegap.engine.methods_text.states import of_panel, of_states, of_transitions
from lifegap.engine.references import OF_PRESETS, REFERENCES
from lifegap.engine.results import MAIN, Results
from lifegap.readers.sheet import text_of
from lifegap.tables.flag_words import in_words
from lifegap.tables.flags import CAUTIONS, DOUBTS


class Account(NamedTuple):
    """Plain text, and the keys of `REFERENCES` that it cites."""

    paragraph: str
    cited: frozenset[str]


def describe(results: Results) -> Account:
    """The main variant, with any decomposition among the others."""
    facts = Facts(results)
    return Account(" ".join(" ".join(_sentences(facts)).split()), frozenset(facts.cited))


def to_markdown(accounts: Mapping[str, Account]) -> str:
    """A paragraph for each variant, and one list of what to cite. Each block is one line."""
    blocks = ["# Methods"]
    for variant, account in accounts.items():
        blocks += [] if variant == MAIN else [f"## Variant {_escaped(variant)}"]
        blocks.append(_escaped(account.paragraph))
    cited = sorted({key for account in accounts.values() for key in account.cited}, key=str.casefold)
    entries = [
        *(REFERENCES[key] for key in cited),
        f"The lifegap developers. lifegap, version {__version__}.",
    ]
    blocks += ["## What to cite", "\n".join(f"- {entry}" for entry in entries)]
    return "\n\n".join([*blocks, "Cite the providers of the data too."]) + "\n"


def _escaped(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&$#~@])", r"\\\1", " ".join(text.split()))


def _sentences(facts: Facts) -> Sentences:
    yield from _scope(facts)
    if facts.chains:
        yield from of_panel(facts) if facts.tables.panel is not None else of_transitions(facts)
        yield from of_states(facts)
    else:
        yield from of_mortality(facts)
        yield from of_closure(facts)
        yield from of_health(facts)
        yield from of_formulas(facts)
    yield from of_inequality(facts)
    yield from of_window(facts)
    yield from of_patients(facts)
    yield from of_contrasts(facts)
    yield from of_decomposition(facts)
    yield from of_intervals(facts)
    if warned := [in_words(flag) for flag in dict.fromkeys([*CAUTIONS, *DOUBTS]) if flag in facts.flags]:
        yield f"Some or all estimates carried warning flags: {'; '.join(warned)}."
    yield f"All calculations were made with lifegap {__version__}."


def _scope(facts: Facts) -> Sentences:
    columns = [name for name in facts.groups[0].labels if len({g.labels[name] for g in facts.groups}) > 1]
    apart = [name for name in columns if name != "sex" or facts.recipe.patients.female is None]
    at = "from" if all(measure.by_age for measure in facts.measures.values()) else "at"
    by = f", by {listed(apart)}" if apart else ""
    yield f"We estimated {names_of(facts.measures.values())} {at} {ages_in_words(facts.ages)}{by}."
    if "simulated" in facts.flags:
        yield "The data were simulated, and describe no real population."
    if facts.populations and (paper := OF_PRESETS.get(facts.recipe.what.recipe or "")):
        yield f"The settings were based on those of an earlier study {facts.cite(paper)}."
    present = {group.labels.get(facts.recipe.groups.group) for group in facts.groups}
    for name, members in (facts.recipe.groups.unions or {}).items():
        if name in present:
            yield f"The group {name} combined {listed(map(text_of, members))}."
