"""Our own CSV files: the same bytes for the same table, and text that stays text."""

import math
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from lifegap.files import PathLike, atomic

TEXT_COLUMNS = (
    *("id", "study", "variant", "country", "sex", "education", "measure", "indicator"),
    *("stratum", "cluster", "eq5d_state", "value_set", "source", "row", "flags"),
)
# A spreadsheet runs a cell that starts like this as a formula; a leading apostrophe keeps it text.
FORMULA = re.compile(r"'*[=+\-@\t\r]")


def as_text(label: str) -> str:
    return f"'{label}" if FORMULA.match(label) else label


def csv_text(frame: pd.DataFrame) -> str:
    """The table as CSV, with ten significant digits."""
    safe = frame.rename(columns=lambda name: as_text(str(name)))
    for name in safe.select_dtypes(include=["object", "string", "category"]):
        column = safe[name].astype(object)
        risky = {v: as_text(v) for v in column.unique() if isinstance(v, str) and FORMULA.match(v)}
        if risky:
            safe[name] = column.replace(risky)
    for place in np.flatnonzero(safe.dtypes == np.float64):  # pandas would format them one by one
        distinct, codes = np.unique(safe.iloc[:, place].to_numpy().view(np.int64), return_inverse=True)
        texts = ["" if math.isnan(number) else f"{number:.10g}" for number in distinct.view(float).tolist()]
        safe.isetitem(place, pd.Series(np.array(texts, object)[codes], safe.index, object))
    return safe.to_csv(index=False, float_format="%.10g", lineterminator="\n")


def write_csv(frame: pd.DataFrame, path: PathLike) -> None:
    with atomic(path) as scratch:
        scratch.write_text(csv_text(frame), encoding="utf-8", newline="")


def read_csv(path: PathLike, text: Iterable[str] = ()) -> pd.DataFrame:
    """Read what `write_csv` wrote. `text` names further text columns; missing text is "", never NaN."""
    types = dict.fromkeys([*TEXT_COLUMNS, *text], str)
    frame = pd.read_csv(path, dtype=types, keep_default_na=False, na_values=[""])
    for name in frame.select_dtypes(include=["object", "string"]):
        frame[name] = frame[name].fillna("")
        values = frame[name].unique()
        guarded = {v: v[1:] for v in values if isinstance(v, str) and v[:1] == "'" and FORMULA.match(v)}
        if guarded:
            frame[name] = frame[name].replace(guarded)
    return frame


def read_table(path: PathLike, text: Iterable[str] = ()) -> pd.DataFrame:
    """Read an intermediate table, adding `table` and `line` so that estimates can cite its rows."""
    return located(read_csv(path, text), str(path))


def located(frame: pd.DataFrame, table: str) -> pd.DataFrame:
    """Give a table that is still in memory the `table` and `line` columns of a stored one."""
    return frame.assign(table=table, line=range(2, len(frame) + 2))
