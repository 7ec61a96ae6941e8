"""A finished life table keeps its own life expectancy, to the digits that it prints."""

from dataclasses import replace

import numpy as np

from lifegap.engine.tables import Slice
from lifegap.methods.arrays import Floats, ratio, rounding_error, sum_above
from lifegap.methods.life_table import LifeTable

LARGEST_ROUNDING = 0.25  # years by which ex may have to move; more than that is no rounding error
LARGEST_TAIL_ERROR = 1  # the same at the oldest printed ex, above which the file hides its closure
MARGIN = 0.9  # of the rounding error, so that a result rounds to the printed number


def is_finished(rows: Slice) -> bool:
    return rows.has("ex") or rows.has("Tx") or rows.has("Lx")


def survivors(rows: Slice, table: LifeTable) -> Floats:
    """For a file without lx: those of `table`, on the radix that the file's person-years imply."""
    years = rows["Lx"][:-1].sum() if rows.has("Lx") else rows["Tx"][0] - rows["Tx"][-1]
    return table.lx * ratio(years, table.Lx[:-1].sum(), np.nan)


def printed_ex(rows: Slice, open_ex: float | None = None) -> tuple[Floats, Floats]:
    """Life expectancy as the file has it, and how far rounding may have moved it. NaN where it has none.

    `open_ex` stands in for the last Lx, where that covers only a closed interval.
    """
    lx, ex = rows["lx"], np.where(rows["ex"] > 0, rows["ex"], np.nan)
    error = np.full(ex.size, np.minimum(rounding_error(ex), 0.05))
    years = rows["Tx"] if rows.has("Tx") else rows["Lx"]
    error_of_years = rounding_error(years)
    if not rows.has("Tx"):
        years = sum_above(years if open_ex is None else np.append(years[:-1], lx[-1] * open_ex))
    from_years = ratio(years, lx, np.nan)
    its_error = ratio(error_of_years + from_years * rounding_error(lx), lx, np.nan)
    # Tx / lx has more digits than ex, except at the oldest ages. Where the two disagree, ex is what readers see.
    finer = (its_error < error) & (np.abs(from_years - ex) <= error - its_error)
    if not any(
        map(rows.has, ("mx", "qx", "ex"))
    ):  # the rounded lx is then the table itself, except where few are left
        its_error = np.where(its_error < LARGEST_ROUNDING / 2, 0.0, its_error)
    better = (from_years > 0) & (np.isnan(ex) | finer)
    return np.where(better, from_years, ex), np.where(better, its_error, error)


def with_ex(table: LifeTable, ex: Floats, error: Floats) -> LifeTable | None:
    """The nearest table whose life expectancy is within `error` of `ex`; None if they are not of one population.

    From the oldest age down, ax takes up the difference as far as it can, and qx the rest.
    """
    q, a, n = table.qx.copy(), table.ax.copy(), np.diff(table.age)
    a[-1] = later = ex[-1] if np.isfinite(ex[-1]) else a[-1]
    for i in range(n.size - 1, -1, -1):
        own = q[i] * a[i] + (1 - q[i]) * (n[i] + later)
        short = np.nan_to_num(np.clip(own, ex[i] - MARGIN * error[i], ex[i] + MARGIN * error[i]) - own)
        if short and q[i]:
            moved = np.clip(a[i] + short / q[i], 0.02 * n[i], 0.98 * n[i])
            short, a[i] = short - q[i] * (moved - a[i]), moved
        is_oldest_printed = i < n.size - 1 and np.isnan(ex[i + 1 : -1]).all()
        if abs(short) > (LARGEST_TAIL_ERROR if is_oldest_printed else LARGEST_ROUNDING):
            return None
        q[i] = np.clip(q[i] - short / (n[i] + later - a[i]), 0, 1)
        later = q[i] * a[i] + (1 - q[i]) * (n[i] + later)
    return replace(table, qx=q, ax=a)
