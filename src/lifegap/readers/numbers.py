"""Numbers as people write them, without guessing where a point or comma could mean two things."""

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from lifegap.readers.sheet import Sheet, each, is_number, quote, text_of
from lifegap.tables.eurostat_cells import FLAG_NAMES, parse_cell
from lifegap.tables.grouping import coded
from lifegap.tables.vocabulary import without_footnote_mark, words

NOT_GIVEN = {"", *words("cell")["missing"]}
SUPPRESSED = set(words("cell")["suppressed"])  # only among numbers: as a label, x is a label
COUNTS = {"deaths", "population", "n", "lx", "Lx", "Tx", "weight"}  # the only columns that reach a thousand
CELL = re.compile(
    rf"(:|[-+]?[\d.,][\d.,' ]*?(?:[eE][-+]?\d+)?) ?(%?) ?((?:[{''.join(FLAG_NAMES)}]*) ?(?:@[A-Z])?)"
)
PLAIN = re.compile(r"[0-9]{1,15}(?:\.[0-9]+)?")  # nearly every number, which needs none of the rules below
FORMS = {
    ".": re.compile(
        r"[-+]?(?:\d*|[1-9]\d{0,2}(?:[,' ]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?(?:[eE].*)?"
    ),
    ",": re.compile(r"[-+]?(?:\d*|[1-9]\d{0,2}(?:[.' ]\d{3})+)(?:,\d*)?(?:[eE].*)?"),
}


def read_numbers(sheet: Sheet, name: str, column: pd.Series, decimal: str | None = None) -> pd.DataFrame:
    """The columns `value` (NaN if missing), `flags` (Eurostat's) and `percent` (the cell had a % sign)."""
    codes, distinct = coded(column)
    if decimal != "," and _are_plain(distinct):
        plain = {"value": distinct.astype(float)[codes], "flags": pd.Series("", range(codes.size), object)}
        return pd.DataFrame(plain | {"percent": False}).set_axis(column.index)
    mark = decimal or _decimal_mark(sheet, name, column, list(distinct))
    parsed = [_parse(cell, mark) for cell in distinct]
    if None in parsed:
        position = parsed.index(None)
        raise sheet.error(
            column.index[np.argmax(codes == position)],
            f"{name} is {quote(distinct[position])}, which is no number with '{mark}' as its decimal mark. "
            "Write a number, or leave the cell empty if the value is missing.",
        )
    table = pd.DataFrame(parsed, columns=["value", "flags", "percent"]).astype({"flags": object})
    return table.iloc[codes].set_axis(column.index)


def is_figure(cell: Any) -> bool:
    """Whether a cell is a number, however it is written."""
    parts = _split(cell)
    return parts is not None and any(map(str.isdigit, parts[0]))


def is_value(cell: Any) -> bool:
    """Whether a cell is a number, or a mark that stands in place of one."""
    return bool(text_of(cell)) and _split(cell) is not None


def holds_numbers(column: pd.Series) -> bool:
    """Whether most of a column's distinct cells are numbers, marks of missing ones apart."""
    cells = [cell for cell in column.iloc[:: len(column) // 500 + 1].unique() if text_of(cell)]
    return sum(map(is_figure, cells)) >= sum(not is_value(cell) for cell in cells)


def _are_plain(cells: np.ndarray) -> bool:
    """Whether all are digits with at most one point, which is no thousands separator. Then no other rule applies."""
    if not all(isinstance(cell, str) and PLAIN.fullmatch(cell) for cell in cells):
        return False
    pointed = [cell for cell in cells if "." in cell]
    return not (pointed and all(map(FORMS[","].fullmatch, pointed)))


def _split(cell: Any) -> tuple[str, ...] | None:
    if isinstance(cell, str) and PLAIN.fullmatch(cell):
        return cell, "", ""
    text = text_of(cell).replace("−", "-").replace("’", "'").removeprefix("'")
    if text.casefold() in NOT_GIVEN or text.casefold() in SUPPRESSED:
        return ":", "", ""
    match = CELL.fullmatch(text) or CELL.fullmatch(without_footnote_mark(text))
    return match.groups() if match else None


def _parse(cell: Any, mark: str) -> tuple[float, str, bool] | None:
    if is_number(cell):
        return None if math.isinf(cell) else (float(cell), "", False)
    if mark == "." and isinstance(cell, str) and PLAIN.fullmatch(cell):
        return float(cell), "", False
    parts = _split(cell)
    if parts is None:
        return None
    digits, percent, letters = parts
    flags = parse_cell(f": {letters}")[1] if letters else ""
    if digits == ":":
        return math.nan, flags, False
    # "5 m" is millions: Eurostat's flag m marks only missing cells.
    if "m" in letters or not FORMS[mark].fullmatch(digits) or not re.match(r"[-+.,]*\d", digits):
        return None
    value = float(re.sub(r"[,' ]" if mark == "." else r"[.' ]", "", digits).replace(",", "."))
    return (value, flags, bool(percent)) if math.isfinite(value) else None


def _digits(cells: Iterable[Any]) -> list[str]:
    return [parts[0] for cell in cells if isinstance(cell, str) and (parts := _split(cell))]


def _marks_shown(numbers: list[str]) -> list[str]:
    """The decimal mark of each number that can be read in one way only."""
    fits = ([mark for mark, form in FORMS.items() if form.fullmatch(number)] for number in numbers)
    return [marks[0] for marks in fits if len(marks) == 1]


def _grouped(numbers: list[str]) -> bool:
    """Whether numbers like 1.275 stand among whole numbers in a way that only thousands separators explain."""
    whole = [int(number) for number in numbers if number.isdecimal() and len(number) < 20 and int(number)]
    others = [number for number in numbers if "." in number or "," in number]
    if not whole or not others or max(whole) >= 1000:
        return False
    # No program writes 12 beside 95.000 as plain decimals; nor do counts turn fractional on passing 999.
    return any(number.endswith("0") for number in others) or (len(whole) >= 5 and max(whole) >= 100)


def _decimal_mark(sheet: Sheet, name: str, column: pd.Series, distinct: list[Any]) -> str:
    """The column's own numbers decide; if all are like 1.234, the rest of the file does."""
    numbers = _digits(distinct)
    if shown := _marks_shown(numbers):
        return max(FORMS, key=shown.count)
    unclear = [number for number in numbers if "." in number or "," in number]
    if not unclear or sheet.provider:
        return "."
    written = "." if "." in unclear[0] else ","
    if name not in COUNTS:
        return written
    elsewhere = set(_marks_shown(_digits(pd.unique(sheet.cells.iloc[:2000].to_numpy(object).ravel()))))
    if len(elsewhere) == 1:
        return elsewhere.pop()
    counts = [sheet.find(other) for other in ("deaths", "population") if name in ("deaths", "population")]
    if any(
        map(
            _grouped,
            [numbers, *(_digits(map(text_of, cells.unique())) for cells in counts if cells is not None)],
        )
    ):
        return "," if written == "." else "."
    if sheet.delimiter == "," and name != "weight" or sheet.delimiter in (",", " ") and written == ".":
        return "."
    row = column.index[each(column, lambda cell: unclear[0] in text_of(cell)).to_numpy(bool)][0]
    raise sheet.error(
        row,
        f"{name} {quote(unclear[0])} is ambiguous: '{written}' could be a decimal mark or a thousands "
        "separator. Remove thousands separators, or give the decimal mark (--decimal . or --decimal ,).",
    )
