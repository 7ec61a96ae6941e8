"""What mortality, health and population files share: groups, ages and numbers, checked group by group."""

import logging
import re
import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow

from lifegap.errors import InputError
from lifegap.readers import thin_ages
from lifegap.readers.age_groups import (
    Duplicate,
    Entry,
    Incomplete,
    intervals,
    refuse_cut_short,
    refuse_skipped_age,
)
from lifegap.readers.labels import TOTAL, age_labels, filled_down, group_labels, without_missing_codes
from lifegap.readers.names import column_name
from lifegap.readers.numbers import holds_numbers, read_numbers
from lifegap.readers.options import FileOptions
from lifegap.readers.roles import QUANTITIES
from lifegap.readers.sheet import ADDED, CELL_OF, MARKS, ROW, ROW_OF, SOURCE, Sheet, each, quote
from lifegap.tables.ages import AgeLabel, describe_interval, looks_like_date, parse_age
from lifegap.tables.grouping import as_column, coded, faults_apart, joint_codes, places_by_code
from lifegap.tables.rows import CELLS, join_flags, origin, to_ranges
from lifegap.tables.schemas import ORIGIN, POPULATION_KEYS

log = logging.getLogger(__name__)

PLACE = "(place)"  # of a row in its sheet

UNKNOWN_AGE_SPREAD = "unknown_age_spread"
LAST_AGE_OPENED = "last_age_taken_as_open"
SKIP_ADVICE = " To leave out such groups, give --skip-incomplete."
COUNTS = ("deaths", "population")


def group_columns(sheet: Sheet, by: Sequence[str] = ()) -> list[str]:
    """The standard keys that the file has, then those of `by` and those that its layout gave."""
    names = dict.fromkeys([*POPULATION_KEYS, *by, *sheet.account.made_groups])
    return [name for name in names if sheet.find(name) is not None]


def describe_group(columns: Sequence[str], labels: Sequence[object]) -> str:
    return ", ".join(f"{name} {quote(label)}" for name, label in zip(columns, labels, strict=True))


def each_group(frame: pd.DataFrame, columns: Sequence[str]) -> Iterator[tuple[tuple[str, ...], np.ndarray]]:
    """Each group's labels and the positions of its rows, in order of appearance."""
    codes = [coded(frame[name]) for name in columns]
    members = places_by_code(joint_codes([np.zeros(len(frame), np.intp), *(own for own, _ in codes)]))
    firsts = [positions[0] for positions in members]
    labels = (
        zip(*(cells[own[firsts]] for own, cells in codes), strict=True) if columns else [()] * len(members)
    )
    return zip(labels, members, strict=True)


def first_of(descriptions: Sequence[str], shown: int = 5) -> str:
    more = f"; and {len(descriptions) - shown} more" if len(descriptions) > shown else ""
    return "; ".join(descriptions[:shown]) + more


def refuse(table: pd.DataFrame, wrong: pd.Series, column: str, problem: str) -> None:
    """Name the first row for which `wrong` holds."""
    if wrong.any():
        first = table[wrong.to_numpy()].iloc[0]
        raise InputError(
            f"{first['source']}, row {first['row']}: {column} is {first[column]:.10g}, {problem}"
        )


def checked(
    table: pd.DataFrame, groups: Sequence[str], options: FileOptions, check: Callable[[pd.DataFrame], object]
) -> pd.DataFrame:
    """The table, if `check` raises no error. With `skip_incomplete`, less the groups for which it does."""
    members = list(each_group(table, groups))

    def sound(some: list[tuple[tuple[str, ...], np.ndarray]]) -> list[np.ndarray]:
        positions = [own for _, own in some]
        try:
            check(table.iloc[np.concatenate(positions)].reset_index(drop=True))
        except InputError as fault:
            if len(members) > 1 and not options.skip_incomplete:
                raise InputError(f"{fault}{SKIP_ADVICE}") from None
            raise
        return positions

    found = faults_apart(sound, members) if options.skip_incomplete else sound(members)
    kept = [own for own in found if not isinstance(own, InputError)]
    faults = {
        labels: own for (labels, _), own in zip(members, found, strict=True) if isinstance(own, InputError)
    }
    if not faults:
        return table
    first = next(iter(faults.values()))
    if not kept:
        raise first
    left_out = first_of([describe_group(groups, labels) for labels in faults], 20)
    log.warning("Left out groups that are impossible: %s. The first: %s", left_out, first)
    return table.iloc[np.sort(np.concatenate(kept))].reset_index(drop=True)


def numbers_and_origin(sheet: Sheet, columns: Mapping[str, pd.Series], options: FileOptions) -> pd.DataFrame:
    """The numbers, with `source`, `row` and `flags`. `percent` marks rows with a % sign in any of them."""
    table = pd.DataFrame(_origin(sheet) | {"percent": False})
    flags = sheet.cells[MARKS].to_numpy() if MARKS in sheet.cells else ""
    if (own_flags := sheet.cells.get("flags")) is not None:
        flags = flags + ";" + sheet.labels(own_flags).to_numpy()
    for name, column in columns.items():
        numbers = read_numbers(sheet, name, without_missing_codes(column, name, options), options.decimal)
        percent = numbers["percent"].to_numpy(bool)
        table[name] = numbers["value"].to_numpy(float) / np.where(percent, 100, 1)
        table["percent"] |= percent
        if any(coded(numbers["flags"])[1]):
            flags = flags + ";" + numbers["flags"].to_numpy()
    return table.assign(flags=each(pd.Series(flags, table.index, object), join_flags))


def _origin(sheet: Sheet) -> dict[str, object]:
    """Each row's file and its rows there; and its cells, if the table was reshaped or is one sheet of several."""
    cells, account = sheet.cells, sheet.account
    if SOURCE in cells:
        return {"source": cells[SOURCE].to_numpy(), "row": cells[ROW].to_numpy()}
    found: dict[str, object] = {"source": account.file, "row": _as_text(cells.index)}
    names = [name for name in QUANTITIES if ROW_OF.format(name) in cells]
    rows = cells[[ROW_OF.format(name) for name in names]].to_numpy()
    if names and (rows != rows[:, :1]).any():
        found["row"] = list(map(to_ranges, rows))
    places = [cells[cell].tolist() for name in names if (cell := CELL_OF.format(name)) in cells]
    if not places and sheet.name != account.file and account.header_rows:
        letters = [
            own.letter for own, h in zip(sheet.columns, cells, strict=False) if column_name(h) in QUANTITIES
        ]
        places = [[f"{letter}{row}" for row in cells.index] for letter in letters]
    if places and any(places[0]) and account.header_rows:
        tab = re.sub("[;|%]", lambda mark: f"%{ord(mark[0]):X}", account.tab) + "!" if account.tab else ""
        found[CELLS] = [tab + ",".join(filter(None, own)) for own in zip(*places, strict=True)]
    return found


def _as_text(numbers: pd.Index) -> pd.Index:
    """Through Arrow, which does not make an object of each of a long file's row numbers."""
    if numbers.dtype != np.int64:
        return numbers.astype(str)
    return pd.Index(pyarrow.array(numbers.to_numpy()).cast(pyarrow.large_string()).to_pandas())


def tidy_origin(table: pd.DataFrame) -> list[str]:
    """The last columns of a tidy table."""
    return [*([CELLS] if CELLS in table else []), *ORIGIN]


def read_by_age(
    sheet: Sheet, table: pd.DataFrame, required: Sequence[str], groups: Sequence[str], options: FileOptions
) -> pd.DataFrame:
    """Give `table`, which has a row for each row of the sheet, its groups, `age` and `width`."""
    text = filled_down(age_labels(sheet, options)) if groups else age_labels(sheet, options)
    labels = {name: as_column(group_labels(sheet, name, options)) for name in groups}
    table = table.assign(**labels, age=as_column(text), **{PLACE: np.arange(len(table))})
    for name in {*groups, "age"} & set(options.categories):
        if missing := (table[name] == "").sum():
            log.warning("%s: left out %d rows whose %s you declared missing.", sheet.name, missing, name)
        table = table[table[name] != ""]
    table = table.assign(age=_ages(sheet, table, groups))
    is_sum = each(table["age"], lambda age: age.kind == TOTAL).to_numpy(bool)
    if is_sum.any() and not sheet.provider:
        log.warning("%s: passed over the totals of all ages (%d).", sheet.name, is_sum.sum())
    table = (
        pd.concat([_fill_groups(sheet, table[~is_sum], groups), table[is_sum]])
        if is_sum.any()
        else _fill_groups(sheet, table, groups)
    )
    return _Reader(sheet, table.reset_index(drop=True), required, groups, options).read()


class _Intervals(NamedTuple):
    """Of one group, in order of age."""

    positions: np.ndarray  # in the table
    starts: list[float]
    widths: list[float]


class _Reader:
    def __init__(
        self,
        sheet: Sheet,
        table: pd.DataFrame,
        required: Sequence[str],
        groups: Sequence[str],
        options: FileOptions,
    ) -> None:
        self.sheet, self.table = sheet, table
        self.required, self.groups, self.options = list(required), groups, options
        self.values = table[self.required].to_numpy(float, copy=True)
        self.has_values, self.is_whole = (
            ~np.isnan(self.values).all(axis=1),
            ~np.isnan(self.values).any(axis=1),
        )
        self.age_codes, self.ages = coded(table["age"])
        self.rows = table["row"].array.copy()  # as the file has them, before any are pooled
        self.layouts: dict[bytes, _Intervals] = {}  # by a group's ages, with positions within the group
        self.of_health = bool({"prevalence", "utility"} & set(required))
        given = self.ages[np.flatnonzero(np.bincount(self.age_codes[self.has_values]))]
        self.starts = {label.start for label in given if label.start >= 0}

    def read(self) -> pd.DataFrame:
        kept, empty, skipped, faults = [], [], [], []
        # A row that lacks a value has a code of its own, so that its group is laid out like no complete one.
        codes = np.where(self.is_whole, self.age_codes, -1)
        for labels, positions in each_group(self.table, self.groups):
            if known := self._as_before(codes[positions].tobytes(), positions):
                kept.append(known)
                continue
            group, entries = describe_group(self.groups, labels), self._entries(positions)
            if all(entry.label.kind == TOTAL for entry in entries):
                continue
            if not any(entry.has_values and entry.label.kind not in ("unknown", TOTAL) for entry in entries):
                empty.append(group)
                continue
            try:
                kept.append(self._group(group, entries, positions))
            except Incomplete as fault:
                if not self.options.skip_incomplete:
                    others = SKIP_ADVICE if group else ""
                    raise InputError(f"{fault}{others}") from None
                skipped.append(group)
                faults.append(fault)
            except Duplicate as fault:
                raise InputError(f"{fault} {self._tell_apart(*fault.positions)}") from None
        if not kept:
            raise InputError(
                f"{self.sheet.name} has no group with {' and '.join(self.required)} at every age."
                + (f" The first fault: {faults[0]}" if faults else "")
            )
        for groups, why in ((empty, "have no values"), (skipped, "are incomplete")):
            if groups:
                log.warning("%s: left out groups that %s: %s.", self.sheet.name, why, first_of(groups))
        return self._with_open_ends(kept)

    def _entries(self, positions: np.ndarray) -> list[Entry]:
        about = (
            self.rows[positions].tolist(),
            self.ages[self.age_codes[positions]],
            self.has_values[positions].tolist(),
        )
        return list(map(Entry, positions.tolist(), *about))

    def _as_before(self, ages: bytes, positions: np.ndarray) -> _Intervals | None:
        """Thousands of areas have the same ages. Where no value is lacking, the first one's check holds for all."""
        if layout := self.layouts.get(ages):
            used = positions[layout.positions]
            if self.of_health or self.values[used[-1], 0]:  # a last zero may be a thin age
                return _Intervals(used, layout.starts, layout.widths)
        return None

    def _group(self, group: str, entries: list[Entry], positions: np.ndarray) -> _Intervals:
        used, starts, widths = zip(*self._checked(group, entries), strict=True)
        found = _Intervals(np.array([entry.position for entry in used]), list(starts), list(widths))
        self._spread(
            [entry.position for entry in entries if entry.label.kind == "unknown"], found.positions.tolist()
        )
        all_used = len(used) == sum(entry.label.kind != TOTAL for entry in entries)
        if all_used and self.is_whole[positions].all():
            within = np.searchsorted(positions, found.positions)
            self.layouts[self.age_codes[positions].tobytes()] = found._replace(positions=within)
        return found

    def _with_open_ends(self, groups: Sequence[_Intervals]) -> pd.DataFrame:
        positions, starts, widths = zip(*groups, strict=True)
        age, width = (np.fromiter(chain.from_iterable(own), float) for own in (starts, widths))
        table = self.table.iloc[np.concatenate(positions)].reset_index(drop=True)
        last = np.cumsum(list(map(len, positions))) - 1
        if (opened := last[np.isfinite(width[last])]).size:
            table.loc[opened, "flags"] = each(table["flags"][opened], partial(join_flags, LAST_AGE_OPENED))
        width[last] = np.inf
        return table.assign(age=age, width=width)

    def _checked(self, group: str, entries: list[Entry]) -> thin_ages.Found:
        def complain(row: str, problem: str) -> str:
            return f"{self.sheet.name}, row {row}{f' ({group})' if group else ''}: {problem}"

        known = [entry for entry in entries if entry.label.kind not in ("unknown", TOTAL)]
        found = intervals(known, complain, self.sheet.provider == "Eurostat")
        found = found if self.of_health else self._closed(found, entries)
        for entry, start, width in found:
            if not self.is_whole[entry.position] and (missing := np.isnan(self.values[entry.position])).any():
                name = self.required[missing.argmax()]
                problem = f"{name} is missing at age {describe_interval(start, width)}."
                advice = "Fill the gap; write 0 only for a true zero."
                if name == "population" and start >= thin_ages.YOUNGEST_WITHOUT_POPULATION:
                    advice = (
                        "If the oldest ages have none, export the table again with its totals over all ages."
                    )
                raise Incomplete(complain(entry.row, f"{problem} {advice}"))
        regular = not self.of_health
        refuse_skipped_age(found, complain, self.starts, regular)
        if self.groups:
            refuse_cut_short(found, complain, self.starts, regular)
        return found

    def _closed(self, found: thin_ages.Found, entries: list[Entry]) -> thin_ages.Found:
        """The ages, less those that are too thin to stand alone."""
        if self.values[found[-1][0].position, 0] and all(
            self.is_whole[entry.position] for entry, _, _ in found
        ):
            return found
        totals = [entry.position for entry in entries if entry.label.kind == TOTAL]
        if self.required == list(COUNTS) and len(totals) == 1:
            unknown = [entry.position for entry in entries if entry.label.kind == "unknown"]
            found = thin_ages.with_population_from_total(self.table, found, totals[0], unknown)
            last = found[-1][0].position
            self.values[last] = self.table.loc[last, self.required]
        values = self.values[[entry.position for entry, _, _ in found]]
        thin_from = 0 if self.sheet.provider == "HMD" else thin_ages.THIN_FROM
        kept = thin_ages.without_thin_ages(found, values, self.required == ["mx"], thin_from)
        if len(kept) < len(found):
            last = kept[-1][0].position
            self.table.at[last, "flags"] = join_flags(
                self.table.at[last, "flags"], thin_ages.THIN_AGES_CLOSED
            )
        return kept

    def _tell_apart(self, *positions: int) -> str:
        """Advice on two rows of one group and age, which names the column in which they differ."""
        rows = self.sheet.cells.iloc[self.table[PLACE].iloc[list(positions)]]
        differing = [
            (holds_numbers(self.sheet.cells.iloc[:, place]), place)
            for place, header in enumerate(rows.columns)
            if header
            and not ADDED.fullmatch(header)
            and column_name(header) not in ("age", *QUANTITIES)
            and len(set(self.sheet.labels(rows.iloc[:, place]))) > 1
        ]
        if not differing:
            return "Remove one of them."
        column = rows.iloc[:, min(differing)[1]]
        by = shlex.quote(",".join([*self.groups, str(column.name)]))
        where = shlex.quote(f"{column.name}={self.sheet.labels(column).iloc[0]}")
        return f"They differ in {quote(column.name)}: group by it (--by {by}), or keep some rows (--where {where})."

    def _spread(self, unknown: list[int], known: list[int]) -> None:
        """Share out counts of unknown age, as the Human Mortality Database does. Rates need no such step."""
        for name in (name for name in COUNTS if name in self.required and unknown):
            extra, total = self.table.loc[unknown, name].sum(), self.table.loc[known, name].sum()
            if extra > 0 and total > 0:
                self.table.loc[known, name] *= 1 + extra / total
                for position in known:
                    cited = origin(self.table.loc[[position, *unknown]], flags=[UNKNOWN_AGE_SPREAD])
                    self.table.loc[position, list(cited)] = list(cited.values())


def _ages(sheet: Sheet, table: pd.DataFrame, groups: Sequence[str]) -> pd.Series:
    ages = each(table["age"], parse_age)
    for position in np.flatnonzero(ages.isna()):
        label, row = table["age"].iloc[position], table["row"].iloc[position]
        if not label and TOTAL in [table[name].iloc[position].casefold() for name in groups]:
            ages.iat[position] = AgeLabel("total")
        elif looks_like_date(label):
            raise sheet.error(
                row,
                f"the age {quote(label)} is a date: a spreadsheet has probably turned a range such as 5-9 into "
                "one. Format the column as text and type the ages again, or give only each group's first age.",
            )
        else:
            problem = f"{quote(label)} is no age from 0 to 130" if label else "the age is missing"
            raise sheet.error(row, f"{problem}. Write ages like 30, 30-34 or 85+.")
    return ages


def _fill_groups(sheet: Sheet, table: pd.DataFrame, groups: Sequence[str]) -> pd.DataFrame:
    for name in groups:
        labels = table[name]
        if (labels == "").any():
            labels = filled_down(labels)
            if (blank := (labels == "").to_numpy()).any():
                raise sheet.error(
                    table["row"][blank].iloc[0], f"{name} is empty. Fill it in, or drop the row."
                )
            table = table.assign(**{name: labels})
    return table
