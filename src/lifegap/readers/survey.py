"""A user's survey microdata as a tidy table with one row a person."""

import logging
import math
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifegap.errors import InputError
from lifegap.readers.by_age import group_columns, numbers_and_origin, refuse
from lifegap.readers.follow_up import has_follow_up, read_follow_up
from lifegap.readers.labels import age_labels, categorised, group_labels
from lifegap.readers.load import Names, Sources, load
from lifegap.readers.numbers import NOT_GIVEN
from lifegap.readers.options import FileOptions
from lifegap.readers.replicate_weights import read_replicate_weights
from lifegap.readers.roles import SURVEY
from lifegap.readers.sheet import Sheet, each, quote, text_of
from lifegap.readers.stacking import stacked
from lifegap.tables.ages import looks_like_date, parse_age
from lifegap.tables.grouping import as_column, coded
from lifegap.tables.schemas import ORIGIN

log = logging.getLogger(__name__)

INDICATORS = ("gali", "self_rated", "stairs")
NUMBERS = ("weight", "utility", "vas")
DESIGN = ("stratum", "cluster")
DIMENSIONS = ("mobility", "self_care", "usual_activities", "pain", "anxiety")
UNHEALTHY = r"1([.,]0+)?(e\+00)?|unhealthy|yes|true|(severely |strongly |yes, )?limited( but not severely)?"
HEALTHY = r"0([.,]0+)?(e\+00)?|healthy|no|false|(no, )?not limited( at all)?"


def read_survey(
    source: Sources,
    options: FileOptions | None = None,
    by: Sequence[str] = (),
    name: Names = "",
    replicate_weights: str | None = None,
    linked: bool = False,
) -> pd.DataFrame:
    """Groups, `age`, `weight`, `stratum`, `cluster`, the answers that the file has, then `source, row, flags`.

    `gali`, `self_rated` and `stairs` are 1 for unhealthy; their categories are "healthy", "unhealthy" and
    "missing". A person without a group has "" there, and one without an age is left out. `width` is that of
    the age group, if ages are grouped. `replicate_weights` is the prefix of those columns. If the survey is
    `linked` to deaths, it also has `years_followed` and `died`.
    """
    options = options or FileOptions()
    sheets = load(source, options, name, SURVEY, by)
    for column in ("weight", *DESIGN):
        having = {bool(sheet.places(column)): sheet.name for sheet in sheets}
        if len(having) > 1:
            raise InputError(
                f"{having[True]} has a {column} and {having[False]} has none, so they cannot be stacked. "
                "If they hold different questions to the same people, name their key (--join COLUMN)."
            )
    if len(sheets) > 1 and not all(sheet.places("age") for sheet in sheets):
        lacking = next(sheet.name for sheet in sheets if not sheet.places("age"))
        raise InputError(
            f"{lacking} has no age. If another file has it for the same people, name their key (--join COLUMN)."
        )
    tables = [survey_table(sheet, options, by, replicate_weights, linked) for sheet in sheets]
    return stacked(sheets, tables, [name for table in tables for name in table if name not in ORIGIN])


def survey_table(
    sheet: Sheet,
    options: FileOptions,
    by: Sequence[str],
    replicate_weights: str | None = None,
    linked: bool | None = None,
) -> pd.DataFrame:
    """The same for one sheet. Unless `linked` says, its columns tell whether it is."""
    ages = _ages(sheet, options)
    numbers = {name: column for name in NUMBERS if (column := sheet.find(name)) is not None}
    table = numbers_and_origin(sheet, numbers, options).assign(**ages)
    groups = group_columns(sheet, by)
    for group in groups:
        labels = group_labels(sheet, group, options)
        table[group] = as_column(labels if group == "country" else each(labels, blank_if_missing))
    answers = _answers(sheet, options)
    if linked or (linked is None and has_follow_up(sheet)):
        answers |= read_follow_up(sheet, table["age"].to_numpy(), options)
    elif has_follow_up(sheet):
        log.warning("%s: its linked deaths are not used, since there is a file of mortality.", sheet.name)
    if not answers and not {"utility", "vas"} & set(numbers):
        raise InputError(
            f"{sheet.name} has no answers on health among its columns {sheet.headers}. It needs unhealthy "
            "(1 or 0), utility, vas or eq5d_state. Rename a column, or say which it is (--column gali=HEADER)."
        )
    table = table.assign(**answers, **{name: _design(sheet, name) for name in DESIGN})
    replicates = read_replicate_weights(sheet, replicate_weights, options)
    table = pd.concat([table, pd.DataFrame(replicates, table.index)], axis=1)
    if replicates and "weight" not in table:
        raise InputError(
            f"{sheet.name} has replicate weights but no weight. Name it (--column weight=HEADER)."
        )
    if "weight" not in table:
        log.warning("%s has no column of weights, so every person counts equally.", sheet.name)
        table["weight"] = 1.0
    _check(table)
    if table["age"].isna().all():
        raise InputError(f"{sheet.name} gives nobody's age. Fill in that column, or name another (--column).")
    if unaged := table["age"].isna().sum():
        log.warning("%s: left out %d of %d people, who have no age.", sheet.name, unaged, len(table))
    own = [
        "weight",
        "stratum",
        "cluster",
        *answers,
        *(name for name in numbers if name != "weight"),
        *replicates,
    ]
    table = table[[*groups, "age", "width", *own, *ORIGIN]]
    return (table[table["age"].notna()] if unaged else table).reset_index(drop=True)


def blank_if_missing(label: str) -> str:
    return "" if label.casefold() in NOT_GIVEN - {"none"} else label


def _ages(sheet: Sheet, options: FileOptions) -> dict[str, object]:
    labels = each(age_labels(sheet, options), blank_if_missing)
    codes, distinct = coded(labels)
    starts, widths = np.empty((2, len(distinct)))
    for code, label in enumerate(distinct):
        age = parse_age(label or "unknown")
        if age is None or age.kind in ("open", "total"):
            cause = "a date, made by a spreadsheet" if looks_like_date(label) else "no age from 0 to 130"
            raise sheet.error(
                labels.index[labels == label][0],
                f"the age {quote(label)} is {cause}. Correct it, or declare it missing "
                "(--category age:missing=VALUE).",
            )
        starts[code], widths[code] = age.start + (age.kind == "above"), age.width
    return {"age": starts[codes], "width": widths[codes]}


def _answers(sheet: Sheet, options: FileOptions) -> dict[str, object]:
    answers: dict[str, object] = {}
    for name in INDICATORS:
        if (column := sheet.find(name)) is not None:
            answers[name] = _indicator(sheet, column, name, options)
    if (column := sheet.find("eq5d_state")) is not None:
        answers["eq5d_state"] = as_column(each(column, lambda cell: blank_if_missing(_whole(cell))))
    elif all(sheet.find(name) is not None for name in DIMENSIONS):
        levels = [_level(sheet, name, options) for name in DIMENSIONS]
        answers["eq5d_state"] = list(map("".join, zip(*levels, strict=True)))
    return answers


def _whole(cell: object) -> str:
    text = text_of(cell)
    return text if text.isdecimal() else re.sub(r"[.,]0+$", "", text)


def _level(sheet: Sheet, name: str, options: FileOptions) -> pd.Series:
    """One digit for each person; 9, as in EuroQol's guide, where the answer is missing."""
    column = sheet.need(name)
    codes = categorised(sheet, column, name, options) if name in options.categories else column
    return each(codes, lambda cell: _whole(cell) if re.fullmatch("[1-5]", _whole(cell)) else "9")


def _indicator(sheet: Sheet, column: pd.Series, name: str, options: FileOptions) -> np.ndarray:
    labels = each(categorised(sheet, column, name, options), lambda x: blank_if_missing(x).casefold())
    values: dict[str, float] = {"": math.nan}
    codes, distinct = coded(labels)
    for label in filter(None, distinct):
        if not re.fullmatch(f"{UNHEALTHY}|{HEALTHY}", label):
            raise sheet.error(
                labels.index[labels == label][0],
                f"{name} is {quote(label)}, but must be 1 (unhealthy) or 0 (healthy). Say what each code "
                f"means, such as --category {name}:unhealthy=1,2 --category {name}:healthy=3.",
            )
        values[label] = float(bool(re.fullmatch(UNHEALTHY, label)))
    return np.array([values[label] for label in distinct])[codes]


def _design(sheet: Sheet, name: str) -> object:
    column = sheet.find(name)
    if column is None:
        return ""
    labels = as_column(each(column, lambda cell: _whole(cell).casefold()))
    if (blank := np.asarray(labels == "")).any() and not blank.all():
        raise sheet.error(column.index[blank][0], f"{name} is empty. Give it for everyone, or for nobody.")
    return labels


def _check(table: pd.DataFrame) -> None:
    if table["weight"].isna().any():
        first = table[table["weight"].isna()].iloc[0]
        raise InputError(f"{first['source']}, row {first['row']}: weight is missing. Fill it in, or write 0.")
    refuse(table, table["weight"] < 0, "weight", "which is negative. Correct it.")
    advice = "Correct it, or declare it missing (--category {}:missing=VALUE)."
    for name, (least, greatest) in {"utility": (-2, 1), "vas": (0, 100)}.items():
        if name in table:
            outside = (table[name] < least) | (table[name] > greatest)
            refuse(table, outside, name, f"outside {least} to {greatest}. {advice.format(name)}")
