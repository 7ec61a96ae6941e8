"""One table of a file, before its cells are given a meaning."""

import datetime
import math
import re
import shlex
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lifegap.errors import InputError
from lifegap.readers.names import SPELLINGS, column_name, plain, preference
from lifegap.tables.grouping import coded

INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\u200e\u200f\u2060\ufeff\u00ad]")
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # East Asian forms of ASCII


# Columns that the readers add, under names that are no words.
SOURCE, ROW, MARKS = "(source)", "(row)", "(marks)"
BLOCK, ROW_OF, CELL_OF = "(block {})", "(row of {})", "(cell of {})"
ADDED = re.compile(r"\((?:source|row|marks|block \d|(?:row|cell) of \w+)\)")


class Column(NamedTuple):
    """A column of the file: its letter, and its cell in each row of the header, with merged ones filled in."""

    letter: str
    headings: tuple[str, ...]


@dataclass
class Account:
    """How a table was read, for notes and for `lifegap inspect`."""

    file: str = ""
    kind: str = "data frame"
    tab: str = ""  # a workbook's sheet, or an R file's object
    header_rows: list[int] = field(default_factory=list)
    plain_age_column: int | None = None  # a row with an age in this column is data, whatever else it holds
    passed_over: dict[str, list[int]] = field(default_factory=dict)  # rows, by the reason
    columns: list[Column] = field(default_factory=list)
    taken_for: dict[str, str] = field(default_factory=dict)  # by the column's letter
    units: dict[str, str] = field(default_factory=dict)  # of each quantity, once its numbers are read
    made_groups: list[str] = field(default_factory=list)  # grouping columns that the layout gave
    renamed: set[str] = field(default_factory=set)  # the options `columns` and `where` that are applied
    filtered: set[str] = field(default_factory=set)

    def pass_over(self, reason: str, *rows: int) -> None:
        if rows:
            self.passed_over.setdefault(reason, []).extend(rows)


@dataclass(frozen=True)
class Sheet:
    """`cells` has the file's headers as columns and its row numbers as index.

    A cell is text, or a number where the format stores numbers.
    """

    name: str
    cells: pd.DataFrame
    captions: Sequence[str] = ()  # the lines above the header
    delimiter: str = ""
    value_labels: Mapping[str, Mapping[Any, str]] = field(default_factory=dict)  # of Stata and SPSS
    provider: str = ""
    columns: Sequence[Column] = ()  # the first of `cells`, as the file has them; none once it is reshaped
    account: Account = field(default_factory=Account)

    def error(self, row: object, problem: str) -> InputError:
        return InputError(f"{self.name}, row {row}: {problem}")

    def with_cells(self, cells: pd.DataFrame) -> "Sheet":
        return replace(self, cells=cells)

    def with_columns(self, places: Sequence[int], headers: Sequence[str] = ()) -> "Sheet":
        """Only the columns at these places, under new headers if any are given."""
        cells = self.cells.iloc[:, list(places)]
        columns = [self.columns[place] for place in places if place < len(self.columns)]
        return replace(self, cells=cells.set_axis(headers, axis=1) if headers else cells, columns=columns)

    @property
    def headers(self) -> str:
        own = [header for header in self.cells.columns if not ADDED.fullmatch(header)]
        return ", ".join(map(quote, own[:25])) + (", ..." if len(own) > 25 else "")

    def places(self, name: str) -> list[int]:
        """Where the columns with this name are, or else those with the best of its other names."""
        headers = list(self.cells.columns)
        if found := [i for i, header in enumerate(headers) if header == name]:
            return found
        if name in SPELLINGS:
            ranks = {i: preference(h, name) for i, h in enumerate(headers) if column_name(h) == name}
            same = [i for i in ranks if headers[i].casefold() == name.casefold()]
            return same or [i for i, rank in ranks.items() if rank == min(ranks.values())]
        if re.fullmatch(r"#[1-9]\d*", name):
            return [i for i, own in enumerate(self.columns) if own.letter == letter_of(int(name[1:]) - 1)]
        found = [i for i, header in enumerate(headers) if header.casefold() == name.casefold()]
        return found or [i for i, header in enumerate(headers) if plain(header) == plain(name)]

    def find(self, name: str) -> pd.Series | None:
        """The column with this name. Its index holds the rows of the file in which its cells stand."""
        found = self.places(name)
        if not found:
            return None
        first, *others = (self.cells.iloc[:, i] for i in found)
        if not all(first.equals(other) for other in others):
            raise InputError(
                f"{self.name}: columns {found[0] + 1} and {found[1] + 1} are both called {quote(name)} "
                f"but differ. Remove one, or choose one by its number (--column '{name}=#{found[0] + 1}')."
            )
        rows = self.cells.get(ROW_OF.format(name))
        return first if rows is None else first.set_axis(rows.to_numpy())

    def has_values(self, name: str) -> bool:
        column = self.find(name)
        return column is not None and any(map(text_of, column))

    def need(self, name: str) -> pd.Series:
        column = self.find(name)
        if column is None:
            raise InputError(
                f"{self.name} has no column {quote(name)}. Its columns are {self.headers}. "
                f"Say which it is (--column {shlex.quote(name + '=HEADER')}, or `columns` in a config)."
            )
        return column

    def labels(self, column: pd.Series) -> pd.Series:
        """A column as text, with the value labels of Stata or SPSS in place of their codes."""
        named = self.value_labels.get(str(column.name), {})
        return each(column, lambda cell: text_of(named.get(cell, cell)))


def letter_of(place: int) -> str:
    """A column's letters in a spreadsheet: A for 0, and AA for 26."""
    return (letter_of(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def each(column: pd.Series, convert: Callable[[Any], Any]) -> pd.Series:
    """Convert a column, once for each distinct cell."""
    codes, distinct = coded(column)
    converted = np.fromiter(map(convert, distinct), dtype=object, count=len(distinct))
    return pd.Series(converted[codes], index=column.index, name=column.name, dtype=object)


def is_number(cell: Any) -> bool:
    return isinstance(cell, int | float | np.number | np.bool_ | Decimal)


def text_of(cell: Any) -> str:
    """A cell as trimmed text. The number 2016.0 is "2016", and nothing is ""."""
    if isinstance(cell, str):
        if cell.isascii() and cell.isprintable() and " " not in cell:  # nearly every cell
            return cell
        return " ".join(INVISIBLE.sub("", unicodedata.normalize("NFC", cell).translate(FULL_WIDTH)).split())
    if is_number(cell):
        return "" if math.isnan(cell) else f"{float(cell):.17g}" if float(cell).is_integer() else str(cell)
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    if isinstance(cell, datetime.date):
        return cell.isoformat()[:10]
    return text_of(cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell))


def quote(cell: Any) -> str:
    """A user's text for a message: short, and without control characters."""
    text = text_of(cell)
    return repr(text if len(text) <= 60 else f"{text[:57]}...")
