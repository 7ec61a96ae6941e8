"""The middle of a long text file, read by column. Row by row, it would take most of a large job's time and memory.

Titles, headers and notes lie near the ends, which go through the usual rules. Those rules keep any row that has an
age and a cell for each column, so a middle of only such rows needs none of them.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from lifegap.errors import InputError
from lifegap.readers.header import Row
from lifegap.readers.sheet import ADDED, Sheet, text_of
from lifegap.tables.ages import parse_age

END_LINES = 500  # at either end
FEWEST_LINES = 20_000


def read_long(
    text: str, delimiter: str, rows_of: Callable[[str], list[Row]], table_in: Callable[[list[Row]], Sheet]
) -> Sheet | None:
    """What `table_in(rows_of(text))` gives, or None if the file is short or its middle is not that plain."""
    if (lines := text.count("\n")) < FEWEST_LINES or delimiter == " ":
        return None
    start, end = 0, len(text)
    for _ in range(END_LINES):
        start, end = text.index("\n", start) + 1, text.rindex("\n", 0, end - 1) + 1
    if '"' in text and (text.count('"', 0, start) % 2 or text.count('"', start, end) % 2):
        return None
    below = lines - text.count("\n", end)  # the last line of the middle
    try:
        sheet = table_in([*rows_of(text[:start]), *((below + n, cells) for n, cells in rows_of(text[end:]))])
    except InputError:
        return None
    ends, age = sheet.cells, sheet.account.plain_age_column
    if (
        age is None
        or not {END_LINES, below + 1} <= set(ends.index)
        or any(map(ADDED.fullmatch, ends.columns))
    ):
        return None
    columns = _columns(
        text[start:end].encode(errors="surrogatepass"), delimiter, ends.shape[1], below - END_LINES
    )
    if columns is None or not all(map(_is_one_age, columns[age][1])):
        return None
    cells = np.empty((len(ends) + below - END_LINES, ends.shape[1]), object, order="F")
    above = ends.index.get_loc(END_LINES) + 1
    middle = slice(above, above + below - END_LINES)
    cells[:above], cells[middle.stop :] = ends.iloc[:above], ends.iloc[above:]
    for place, (codes, distinct) in enumerate(columns):
        cells[middle, place] = distinct[codes]
    numbers = np.concatenate([ends.index[:above], np.arange(END_LINES, below) + 1, ends.index[above:]])
    return sheet.with_cells(pd.DataFrame(cells, numbers, ends.columns, object, copy=False))


def _columns(
    content: bytes, delimiter: str, width: int, rows: int
) -> list[tuple[np.ndarray, np.ndarray]] | None:
    """Each column's codes and distinct cells; None unless each line is one row of that width."""
    import pyarrow
    from pyarrow import csv

    names = list(map(str, range(width)))
    try:
        table = csv.read_csv(
            pyarrow.BufferReader(content),
            csv.ReadOptions(column_names=names, use_threads=False),
            csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pyarrow.string())),
        )
    except pyarrow.ArrowInvalid:
        return None
    columns = [column.dictionary_encode().combine_chunks() for column in table.columns]
    found = [(one.indices.to_numpy(), one.dictionary.to_numpy(zero_copy_only=False)) for one in columns]
    # The usual reader drops the spaces that start a cell, unless they stand within quotes.
    has_spaces = any(cell[:1] == " " for _, distinct in found for cell in distinct)
    return None if has_spaces or table.num_rows != rows else found


def _is_one_age(cell: str) -> bool:
    age = parse_age(text_of(cell))
    return age is not None and age.kind != "total"
