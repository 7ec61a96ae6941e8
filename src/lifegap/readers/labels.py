"""One spelling for each sex, education level, country and year."""

import re
from functools import lru_cache

import numpy as np
import pandas as pd

from lifegap.readers.names import plain
from lifegap.readers.options import MISSING, FileOptions, as_list
from lifegap.readers.sheet import Sheet, each, quote, text_of
from lifegap.tables import countries
from lifegap.tables.ages import parse_age
from lifegap.tables.grouping import coded
from lifegap.tables.vocabulary import letters, meanings, without_footnote_mark

TOTAL, UNKNOWN = "total", "unknown"
SEX = meanings("label") | meanings("sex code") | meanings("sex")
EDUCATION = {
    "low": r"ed0-2|isced ?0-2|.*\(levels 0-2\)",
    "medium": r"ed3_4|isced ?3[-_]4|.*\(levels 3 and 4\)",
    "high": r"ed5-8|ed5_6|isced ?5-8|.*\(levels 5(?:-8| and 6)\)",
    TOTAL: r"all isced \d+ levels",
    UNKNOWN: r"unk|unknown|nrp|no response",
}
# Words of official names. Any other word, as in "North Italy", means that a label is no country.
STATE_WORDS = {
    *("the", "of", "and", "rep", "republic", "federation", "federal", "former", "yugoslav", "islamic"),
    *("democratic", "dem", "people", "s", "kingdom", "state", "states", "united", "arab", "plurinational"),
    *("russian", "slovak", "czech", "kyrgyz", "syrian", "bolivarian"),
}


def is_total(label: str) -> bool:
    return letters(label) in meanings("label")


@lru_cache(maxsize=65536)  # enough for all the small areas of a country
def standard_label(column: str, label: str) -> str:
    """The project's spelling of a label; one that it does not know stays as it is. 2.0 is 2."""
    label = re.sub(r"^(-?\d+)[.,]0{1,2}$|^(\d{4})[.,]0+$", r"\1\2", label)
    unmarked = without_footnote_mark(label)
    folded = unmarked.casefold().removesuffix(".")
    if column == "sex":
        return SEX.get(letters(unmarked), label)
    if column == "education":
        level = (
            (meanings("education") | meanings("label")).get(letters(unmarked))
            if folded[-1:] not in "+-"
            else None
        )
        return level or next(
            (level for level, form in EDUCATION.items() if re.fullmatch(form, folded)), label
        )
    if column == "country":
        return _country(unmarked) or label
    if column == "year":
        return re.sub("[–—]", "-", unmarked)
    return TOTAL if folded == TOTAL or len(folded) > 4 and is_total(folded) else label


def group_key(column: str, label: str) -> str:
    """Two labels name the same group if their keys are equal."""
    return standard_label(column, label).casefold()


def categorised(sheet: Sheet, column: pd.Series, name: str, options: FileOptions) -> pd.Series:
    """A column's labels after the user's mapping, which must then cover every label. Missing ones are ""."""
    labels = sheet.labels(column)
    if name not in options.categories:
        return labels
    ours: dict[str, str] = {}
    for category, values in options.categories[name].items():
        label = "" if category == MISSING else text_of(category)
        ours |= {code_of(value): label for value in as_list(values)}
    if not any(ours.values()):  # only the codes for missing were given
        return labels.mask(
            each(column, code_of).isin(ours).to_numpy() | each(labels, code_of).isin(ours).to_numpy(), ""
        )
    ours = {
        code_of(label): label for label in ["", TOTAL, *ours.values()] if not code_of(label).isdigit()
    } | ours
    mapped = each(column, lambda cell: ours.get(code_of(cell)))
    mapped = mapped.where(
        mapped.notna().to_numpy(),
        each(labels, lambda x: ours.get(code_of(group_key(name, x)), ours.get(code_of(x)))).array,
    )
    if (unmapped := mapped.isna().to_numpy()).any():
        raise sheet.error(
            labels.index[unmapped][0],
            f"{name} {quote(labels[unmapped].iloc[0])} is in none of the categories that you gave. "
            f"Add it to one, or to '{MISSING}'.",
        )
    return mapped


def age_labels(sheet: Sheet, options: FileOptions) -> pd.Series:
    """The column of ages as text. In an age in years, a value label such as '90 (top code)' only explains."""
    column = sheet.need("age")
    labels = categorised(sheet, column, "age", options)
    named = {
        text_of(code): text_of(label) for code, label in sheet.value_labels.get(str(column.name), {}).items()
    }
    if not named:
        return labels
    codes = each(column, text_of)
    in_years = bool(set(codes.unique()) - {"", *named})

    def is_its_code(code: str, label: str) -> bool:
        age = parse_age(label)
        return code in re.findall(r"\d+", label) if age is None else in_years and f"{age.start:g}" == code

    explained = [code for code, label in named.items() if is_its_code(code, label)]
    return labels.mask(codes.isin(explained).to_numpy() & (labels != "").to_numpy(), codes.to_numpy())


def without_missing_codes(column: pd.Series, name: str, options: FileOptions) -> pd.Series:
    """A column of numbers, emptied where it holds a code such as 999 that the user declared missing."""
    codes = set(map(code_of, as_list(options.categories.get(name, {}).get(MISSING, []))))
    return each(column, lambda cell: "" if code_of(cell) in codes else cell) if codes else column


def group_labels(sheet: Sheet, name: str, options: FileOptions) -> pd.Series:
    """A grouping column in standard spelling. Labels that differ only in case take the first spelling."""
    column = sheet.need(name)
    labels = categorised(sheet, column, name, options)
    _, distinct = coded(labels)
    if name == "country" and plain(str(column.name)) == "land" and not all(map(_country, distinct)):
        return labels  # German states, of which BE is not Belgium
    if name == "sex" and {"h", "m"} <= {label.casefold() for label in distinct}:
        raise sheet.error(
            labels.index[0],
            "sex is H or M, and M could be male or mujer. Say which "
            "(--category sex:male=H --category sex:female=M).",
        )
    first: dict[str, str] = {}
    spelling = {x: first.setdefault(group_key(name, x), standard_label(name, x)) for x in distinct}
    return each(labels, spelling.get)


def filled_down(column: pd.Series) -> pd.Series:
    """A label that is written once, at the head of its block, holds for the rows below it.

    Where labels follow one another, an empty cell is a fault and stays empty.
    """
    blank = each(column, lambda cell: not text_of(cell)).to_numpy(bool)
    if not blank.any() or blank[0] or (~blank[1:] & ~blank[:-1]).any():
        return column
    return column.iloc[np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))].set_axis(
        column.index
    )


def code_of(value: object) -> str:
    """Survey codes are often padded: 02, 2 and 2.0 are one code."""
    return re.sub(r"^(-?)0*(\d+)(?:[.,]0+)?$", r"\1\2", text_of(value).casefold())


def _country(label: str) -> str | None:
    if exact := countries.from_label(label) or countries.from_label(label.removesuffix(".")):
        return exact
    name = re.sub(r" \(until 1990.*| \(under United Nations.*", "", label)
    code = countries.from_label(name, loose=True)
    if code is None:
        return None
    words = set(re.findall(r"\w+", name.casefold())) - STATE_WORDS
    own = set(re.findall(r"\w+", countries.country_name(code).casefold()))
    return code if words <= own else None
