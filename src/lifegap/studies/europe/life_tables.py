"""Life tables rebuilt from Eurostat's life expectancies (Sauerberg 2021), or from its counts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from lifegap.engine.life_tables import Schedule, build, stacked
from lifegap.engine.tables import Slice
from lifegap.errors import InputError
from lifegap.methods.life_table import LifeTable

SPAN = 0.2


def conventions(mortality: pd.DataFrame, span: float | None = SPAN) -> dict[str, Any]:
    """The recipe's options for this table. Deaths and population, where it has those, need no smoothing."""
    counted = mortality["deaths"].notna().any()
    return {"ax": "graduated", "smoothing": None} if counted else {"ax": "midpoint", "smoothing": span}


def rebuild(groups: Sequence[pd.DataFrame], age: float, span: float | None = SPAN) -> LifeTable:
    """One batch of tables from `age` on: one for each frame, which holds one population's mortality rows."""
    tables = [_schedule(rows, age, span).table for rows in groups]
    if any(not np.array_equal(table.age, tables[0].age) for table in tables):
        raise InputError(f"The groups of {groups[0]['country'].iloc[0]} do not all have the same ages.")
    return stacked(tables)


def rows_read(rows: pd.DataFrame, age: float, span: float | None = SPAN) -> pd.DataFrame:
    """The rows that `rebuild` reads: those from `age` on, and the younger ones that smoothing reaches."""
    return rows.iloc[_schedule(rows, age, span).rows.positions]


def _schedule(rows: pd.DataFrame, age: float, span: float | None) -> Schedule:
    if age not in rows["age"].to_numpy():
        raise InputError(
            f"Mortality for {rows['country'].iloc[0]} has no interval that starts at age {age:g}."
        )
    chosen = conventions(rows, span)
    return build([Slice.of(rows)], (), age, rule=chosen["ax"], span=chosen["smoothing"])[0]
