"""Age labels as intervals."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from lifegap.tables.vocabulary import fold, letters, meanings, pattern, without_footnote_mark

EUROSTAT_AGE = re.compile(r"Y(?:(\d+)(?:-(\d+))?|_LT(\d+)|_GE(\d+))")
OLDEST_PLAUSIBLE = 130

FILLER = re.compile(pattern("age", "filler", "years"))
# Words become signs, in this order, so that the forms below serve every language.
SIGNS = [
    (re.compile(form), sign)
    for form, sign in (
        (pattern("age", "and over") + rf"(?=(?:\W|{FILLER.pattern})*$)", "+"),
        (pattern("age", "under"), "<"),
        (pattern("age", "over"), ">"),
        (pattern("age", "to"), "-"),
        (pattern("age", "up to"), "-<"),
        (FILLER.pattern, " "),
        (r"(?:and|or|&|et|ou|o|e) ?\+", "+"),
    )
]
NUMBER = r"(\d+(?:\.\d+)?)"
SINGLE = re.compile(r"(\d+(?:[.,]\d+)?)")
EXPONENT = re.compile(r"(\d(?:[.,]\d+)?[eE][-+]\d\d)")  # as NumPy and Fortran write any number
RANGE = re.compile(r"(\d+) ?(?:-+|_|\.\.|[?�~〜]) ?(\d+)")  # a dash that a code page lacked becomes "?"
HALF_OPEN = re.compile(rf"\[{NUMBER} ?[,;] ?{NUMBER} ?[)\[]|{NUMBER} ?- ?< ?{NUMBER}")
BELOW = re.compile(r"< ?(\d+)")
AT_LEAST = re.compile(r"(\d+) ?_?[-+~〜]|(?:>=|≥|\+) ?(\d+)|\[(\d+) ?[,;] ?inf ?[)\]]")
ABOVE = re.compile(r"> ?(\d+)")
MONTH = (
    r"(?:jan|feb|fév|m[aä]r|a[pbv]r|ma[iy]|jun|jul|jui|aug|a[og]|sep|o[ck]t|nov|d[eéi][cz]|ene)[a-zéû]*\.?"
)
DATE = re.compile(
    rf"\d+[-/. ]+{MONTH}(?:[-/. ]+\d+)?|{MONTH}[-/. ]+\d+(?:, \d+)?|\d+[-/.]\d+[-/.]\d+(?:[ t].*)?|\d+/\d+"
)
WORDS: dict[str, Any] = meanings("label") | {
    word: kind for word, kind in meanings("age").items() if kind in ("total", "unknown", "open")
}


class AgeLabel(NamedTuple):
    """`width` is NaN for a bare number. Where an "open" or "above" class starts depends on the other ages."""

    kind: Literal["interval", "open", "above", "total", "unknown"]
    start: float = math.nan
    width: float = math.nan


def eurostat_age(code: str) -> tuple[int, float] | None:
    """The start and width of an age code; None for TOTAL, UNK and Y_OPEN, which name no interval."""
    match = EUROSTAT_AGE.fullmatch(code)
    if match is None:
        return None
    first, last, below, at_least = match.groups()
    if below:
        return 0, int(below)
    if at_least:
        return int(at_least), math.inf
    return int(first), int(last or first) - int(first) + 1


@lru_cache(maxsize=4096)
def parse_age(label: str) -> AgeLabel | None:
    """What a label such as 30, 30-34, <1, 85+, "85 and over" or Y_GE85 means; None if it is no age."""
    age = _parse(without_footnote_mark(label)) if len(label) < 60 else None
    return None if age is None or age.start > OLDEST_PLAUSIBLE or age.width <= 0 else age


def is_age(label: str) -> bool:
    """Whether a label gives an age, which a total does not."""
    age = parse_age(label)
    return age is not None and age.kind in ("interval", "above")


def looks_like_date(label: str) -> bool:
    """Whether a spreadsheet has turned a range such as 5-9 into a date, or into a date's serial number."""
    return bool(DATE.fullmatch(label.casefold())) or (label.isdecimal() and len(label) == 5)


def finest_partition(intervals: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """Of overlapping (start, width) pairs, the most that follow one another from the lowest age upward.

    The chain that reaches furthest wins, so bands up to 85+ beat more bands that stop at 64.
    """
    chains: dict[float, list[tuple[float, float]]] = {}  # by the age at which they end
    for start, width in sorted(set(intervals)):
        if not chains:
            chains[start] = []
        if start in chains and len(chains[start]) + 1 >= len(chains.get(start + width, [])):
            chains[start + width] = [*chains[start], (start, width)]
    return chains[max(chains)] if chains else []


def describe_interval(start: float, width: float) -> str:
    if math.isinf(width):
        return f"{start:g}+"
    return f"{start:g}-{start + width - 1:g}" if width > 1 else f"{start:g}"


def _parse(label: str) -> AgeLabel | None:
    if coded := eurostat_age(label.upper()):
        return AgeLabel("interval", *coded)
    if match := EXPONENT.fullmatch(label):
        return AgeLabel("interval", *_numbers(match))
    text = re.sub("[‐‑‒–—−]", "-", fold(label)).replace("’", "'")
    for words in (text, FILLER.sub("", text)):
        if letters(words) in WORDS:
            return AgeLabel(WORDS[letters(words)])
    for words_for_sign, sign in SIGNS:
        text = words_for_sign.sub(sign, text)
    text = " ".join(text.split()).strip("_ ")
    if match := SINGLE.fullmatch(text):
        return AgeLabel("interval", *_numbers(match))
    if match := RANGE.fullmatch(text):
        first, last = _numbers(match)
        return AgeLabel("interval", first, last - first + 1)
    if match := HALF_OPEN.fullmatch(text):
        first, end = _numbers(match)
        return AgeLabel("interval", first, end - first)
    if match := BELOW.fullmatch(text):
        return AgeLabel("interval", 0, _numbers(match)[0])
    if match := AT_LEAST.fullmatch(text):
        return AgeLabel("interval", _numbers(match)[0], math.inf)
    if match := ABOVE.fullmatch(text):
        return AgeLabel("above", _numbers(match)[0], math.inf)
    return None


def _numbers(match: re.Match[str]) -> list[float]:
    return [float(group.replace(",", ".")) for group in match.groups() if group]
