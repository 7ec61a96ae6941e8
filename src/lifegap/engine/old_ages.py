"""What the ages below the open interval say about it: how mortality rises there, and whether to believe it."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from lifegap.engine import life_tables
from lifegap.engine.life_tables import Schedule
from lifegap.engine.recipe import Mortality
from lifegap.engine.tables import Slice
from lifegap.errors import InputError
from lifegap.methods.arrays import Floats, ratio
from lifegap.methods.kannisto import fit_kannisto, kannisto_ex
from lifegap.methods.life_table import OLDEST_AGE, LifeTable
from lifegap.tables.flags import DOUBTFUL_OPEN_RATIO
from lifegap.tables.grouping import by_kind, faults_apart

STEEPEST = 0.2  # rise of logit mx in a year; anything steeper is noise
USUAL_STEEPEST = 0.13


def schedules_of(
    groups: Sequence[Slice], over: Sequence[str], age: float, end: float, method: Mortality
) -> list[Schedule]:
    """`life_tables.build`, with the slope that carries mortality on through the open interval."""
    starts = life_tables.age_starts(groups[0], over)

    def build(first: float, some: Sequence[Slice]) -> list[Schedule]:
        return life_tables.build(some, over, first, end, method.ax, method.smoothing)

    def with_slopes(pairs: list[tuple[Slice, Schedule]]) -> list[Schedule]:
        table, own = pairs[0][1].table, [schedule for _, schedule in pairs]
        if table.last_width == 0:
            return own
        # The same twenty years are fitted, whichever age is asked for.
        start, longer = life_tables.fitted_from(starts, table.age[-1]), own
        if start < table.age[0]:
            again = faults_apart(partial(build, start), [rows for rows, _ in pairs])
            longer = [
                one if isinstance(new, InputError) else new for one, new in zip(own, again, strict=True)
            ]
        # Where there is nothing to fit, the hazard stays constant.
        fit = partial(faults_apart, partial(_fit, start))
        by_kind(list(zip(own, longer, strict=True)), lambda pair: pair[1].table.age.tobytes(), fit)
        return own

    built = list(zip(groups, build(age, groups), strict=True))
    return by_kind(built, lambda pair: (pair[1].table.age.size, pair[1].table.last_width), with_slopes)


def _fit(start: float, pairs: list[tuple[Schedule, Schedule]]) -> list[Schedule]:
    """Fill in the first schedule of each pair, from a curve through the second from the age `start`."""
    schedules, fitted = zip(*pairs, strict=True)
    tables = life_tables.stacked([one.table for one in fitted])
    level, slope = fit_kannisto(tables.age, tables.mx[:, :-1])
    open_age = schedules[0].table.age[-1]
    ages = np.arange(open_age, max(OLDEST_AGE, open_age + 1) + 1)
    expected = kannisto_ex(ages, level, np.minimum(slope, USUAL_STEEPEST))
    ex, deaths = np.array([(one.table.ax[-1], one.deaths[-1]) for one in schedules]).T
    chance = np.where(np.isnan(deaths), 1.0, np.exp(2 / np.sqrt(np.maximum(deaths, 1))))
    doubtful = ex > np.maximum(DOUBTFUL_OPEN_RATIO * chance * expected, expected + 1)
    bias = np.where(
        slope > USUAL_STEEPEST / 4, _open_bias(tables, np.array([one.deaths for one in fitted])), 0
    )
    inside = np.flatnonzero(fitted[0].rows["age"] >= start)
    for i, one in enumerate(schedules):
        if doubtful[i]:
            one.doubtful_end = True  # its rate is then that of its first years
        else:
            one.slope, one.open_bias = min(float(slope[i]), STEEPEST), float(bias[i])
            one.fitted_rows = fitted[i].rows.where(inside)
    return list(schedules)


def _open_bias(tables: LifeTable, deaths: Floats) -> Floats:
    """Roughly by how many years 1 / mx overstates life expectancy in the open interval (Horiuchi and Coale 1982).

    That rule holds if the group has the life table's own mix of ages. A group that is smaller than the table
    implies, beside the one below it, has grown at some rate r and is younger, which adds about 0.3 r ex².
    """
    ex, width, dx = tables.ax[:, -1], tables.age[-1] - tables.age[-2], tables.dx
    known = (deaths[:, -2:] > 0).all(axis=1)
    shortfall = np.where(known, ratio(deaths[:, -2] * dx[:, -1], deaths[:, -1] * dx[:, -2]), 1.0)
    return 0.3 * np.log(shortfall) / (width / 2 + 0.75 * ex) * ex**2
