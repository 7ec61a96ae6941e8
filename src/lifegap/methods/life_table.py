"""Period life tables for single or grouped ages, from any starting age.

The rules for ax, the years lived in an interval by those who die in it:

- `graduated` (default): deaths follow the slope of log mx across neighbouring intervals (Greville 1943).
  It equals `constant_hazard` where mx is flat.
- `constant_hazard`: survival is exponential within the interval.
- `midpoint`: half the width, as in Chiang's table.

Whatever the rule, a constant hazard takes over where the rule would put qx near or above 1, and a first
interval from 0 to 1 follows Andreev and Kingkade (2015). A given ax wins over all of these; NaN in it means
"use the rule". The last interval is open with a constant hazard, so its ax is its life expectancy.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from lifegap.errors import AgeError, InputError
from lifegap.methods.arrays import Floats, floats, ratio, steps, sum_above, zero_if_nan
from lifegap.methods.kannisto import (
    closing_curve,
    fit_kannisto,
    kannisto_ex,
    kannisto_rates,
    match_life_expectancy,
)

AxRule = Literal["graduated", "constant_hazard", "midpoint"]

OLDEST_AGE = 110
STEEPEST_SLOPE = 0.15  # of log mx per year; anything steeper between two intervals is noise
HIGHEST_GRADUATED_HAZARD = 1.5  # n * mx, beyond which only a constant hazard keeps qx safely below 1
# Andreev and Kingkade (2015): the two break points in m0, then intercept and slope of the three segments.
INFANT_AX = {
    "male": ((0.0230, 0.08307), (0.14929, 0.02832, 0.29915), (-1.99545, 3.26021, 0.0)),
    "female": ((0.01724, 0.06891), (0.14903, 0.04667, 0.31411), (-2.05527, 3.88089, 0.0)),
}


@dataclass(frozen=True)
class LifeTable:
    """A life table with radix 1. `age` is one-dimensional; `qx` and `ax` may have batch axes before it.

    Build one with `from_mx`, `from_deaths`, `from_qx`, `from_lx`, `from_ex` or `from_hazards`. The other
    columns are properties, each as `[..., age]` but for `width`.

    Attributes:
        age: The start of each interval, in years, in rising order.
        qx: The probability of dying in each interval, as `[..., age]`. The last is 1.
        ax: The mean years lived in each interval by those who die in it, as `[..., age]`. The last is the
            life expectancy at the last age.
        last_width: The width of the last interval in years. It is infinite if the interval is open, and
            finite when everyone is taken to die within it.
    """

    age: Floats
    qx: Floats
    ax: Floats
    last_width: float = np.inf  # finite when everyone is taken to die within the last interval

    @property
    def width(self) -> Floats:
        """The width of each interval, in years. The last is `last_width`."""
        return np.concatenate([steps(self.age), [self.last_width]])

    @property
    def lx(self) -> Floats:
        """The share alive at the start of each interval. The first is 1."""
        alive = np.ones(self.qx.shape)
        np.cumprod(1 - self.qx[..., :-1], axis=-1, out=alive[..., 1:])
        return alive

    @property
    def dx(self) -> Floats:
        """The share of the cohort that dies in each interval."""
        return self.lx * self.qx

    @property
    def years_per_entrant(self) -> Floats:
        """Lx / lx, which stays defined at ages that nobody reaches."""
        return np.concatenate([steps(self.age), [0.0]]) * (1 - self.qx) + self.ax * self.qx

    @property
    def Lx(self) -> Floats:
        """The years lived in each interval, per person alive at the first age."""
        return self.lx * self.years_per_entrant

    @property
    def mx(self) -> Floats:
        """The death rate in each interval, per person-year."""
        return ratio(self.qx, self.years_per_entrant, np.inf)

    @property
    def Tx(self) -> Floats:
        """The years lived from each age on, per person alive at the first age."""
        return sum_above(self.Lx)

    @property
    def ex(self) -> Floats:
        """The life expectancy at each age, in years. It is 0 at an age that nobody reaches."""
        return ratio(self.Tx, self.lx)

    def index(self, age: float) -> int:
        """The position of the interval that starts at `age`."""
        found = np.flatnonzero(self.age == age)
        if not found.size:
            starts = ", ".join(f"{start:g}" for start in self.age)
            raise InputError(f"No age interval starts at {age:g}. They start at {starts}.")
        return int(found[0])

    def starting_at(self, age: float) -> "LifeTable":
        """The table of those who reach `age`."""
        first = self.index(age)
        return LifeTable(self.age[first:], self.qx[..., first:], self.ax[..., first:], self.last_width)

    def closed_at(self, age: float, years_lived: ArrayLike, width: float = np.inf) -> "LifeTable":
        """End the table at `age`: those who reach it live `years_lived` more, within `width` years."""
        stop = self.index(age) + 1
        qx, ax = self.qx[..., :stop].copy(), self.ax[..., :stop].copy()
        qx[..., -1], ax[..., -1] = 1.0, years_lived
        return LifeTable(self.age[:stop], qx, ax, width)


def from_deaths(
    age: ArrayLike,
    deaths: ArrayLike,
    population: ArrayLike,
    ax: ArrayLike | None = None,
    rule: AxRule = "graduated",
    sex: str | None = None,
) -> LifeTable:
    """A life table from deaths and mid-year population (or person-years).

    Args:
        age: The start of each interval, in years, in rising order. The last interval is open.
        deaths: The deaths in each interval, as `[..., age]`. The open interval needs some.
        population: The person-years in which they occurred, as `[..., age]`, all above zero.
        ax: The years lived in each interval by those who die in it, as `[..., age]`. None or NaN leaves it to
            `rule`. The last value is not used.
        rule: The rule for ax: "graduated", "constant_hazard" or "midpoint".
        sex: "female" or "male". It matters only for an interval from 0 to 1. With anything else, the sexes'
            a0 are averaged.

    Returns:
        The life table.

    Example:
        >>> from_deaths([60, 70], deaths=[20, 10], population=[1000, 500]).ex.round(1)  # a rate of 0.02
        array([50., 50.])
    """
    exposure = floats(population)
    _require(age, exposure > 0, "the population is missing or not above zero")
    return from_mx(age, floats(deaths) / exposure, ax, rule, sex)


def from_mx(
    age: ArrayLike,
    mx: ArrayLike,
    ax: ArrayLike | None = None,
    rule: AxRule = "graduated",
    sex: str | None = None,
) -> LifeTable:
    """A life table from death rates.

    In a closed interval of width n, qx = n mx / (1 + (n - ax) mx). Life expectancy in the open one is 1 / mx.

    Args:
        age: The start of each interval, in years, in rising order. The last interval is open.
        mx: The deaths per person-year in each interval, as `[..., age]`. The last is above zero.
        ax: The years lived in each interval by those who die in it, as `[..., age]`. None or NaN leaves it to
            `rule`. The last value is not used.
        rule: The rule for ax: "graduated", "constant_hazard" or "midpoint".
        sex: "female" or "male". It matters only for an interval from 0 to 1. With anything else, the sexes'
            a0 are averaged.

    Returns:
        The life table.

    Example:
        >>> from_mx([0, 40, 80], [0.02, 0.02, 0.02]).ex.round(1)
        array([50., 50., 50.])
    """
    x, m = _ages(age), floats(mx)
    _require(x, np.isfinite(m) & (m >= 0), "the death rate is missing or negative")
    _require(x[-1:], m[..., -1:] > 0, "the open interval has no deaths; pool it with the interval below")
    n, closed = steps(x), m[..., :-1]
    a = _closed_ax(x, closed, ax, rule, sex)
    q = n * closed / (1 + (n - a) * closed)
    _require(x[:-1], q <= 1, "ax and the death rate imply a probability of dying above 1")
    return _assemble(x, q, a, 1 / m[..., -1])


def from_hazards(age: Floats, hazard: Floats) -> LifeTable:
    """A life table in which the force of mortality is constant within each interval.

    The input is not checked, and age 0 has no rule of its own.

    Args:
        age: The start of each interval, in years, in rising order. The last interval is open.
        hazard: The force of mortality per year in each interval, as an array `[..., age]`.

    Returns:
        The life table.

    Example:
        >>> from_hazards(floats([0, 50]), floats([0.02, 0.02])).lx.round(3)  # 1 / e reach 50
        array([1.   , 0.368])
    """
    n, closed = steps(floats(age)), hazard[..., :-1]
    return _assemble(
        age, -np.expm1(-n * closed), n * mean_of_truncated_exponential(n * closed), 1 / hazard[..., -1]
    )


def from_qx(
    age: ArrayLike,
    qx: ArrayLike,
    ax: ArrayLike | None = None,
    rule: AxRule = "graduated",
    sex: str | None = None,
) -> LifeTable:
    """A life table from probabilities of dying.

    Life expectancy in the open interval is the last ax, if given. Otherwise a last qx below 1 is read as the
    risk over the width of the interval before it, and held constant. A last qx of 1 says nothing, so a
    Kannisto curve decides, as a rule through the last ten years (see `kannisto.closing_curve`).

    Args:
        age: The start of each interval, in years, in rising order. The last interval is open.
        qx: The probability of dying in each interval, from 0 to 1, as `[..., age]`.
        ax: The years lived in each interval by those who die in it, as `[..., age]`. None or NaN leaves it to
            `rule`. The last value is the life expectancy in the open interval.
        rule: The rule for ax: "graduated", "constant_hazard" or "midpoint".
        sex: "female" or "male". It matters only for an interval from 0 to 1. With anything else, the sexes'
            a0 are averaged.

    Returns:
        The life table.

    Example:
        >>> from_qx([60, 70], [0.2, 1], ax=[5, 10]).ex.round(1)  # e60 is 0.2 * 5 + 0.8 * 20
        array([17., 10.])
    """
    x, q = _ages(age), floats(qx)
    _require(x, (q >= 0) & (q <= 1), "qx is missing or outside 0 to 1")
    n, closed = steps(x), q[..., :-1]
    hazard = _hazard(closed, n)
    a = _closed_ax(x, hazard, ax, rule, sex)
    open_ex = np.broadcast_to(np.nan if ax is None else floats(ax)[..., -1], q.shape[:-1])
    if np.isnan(open_ex).any():
        _require(x[-1:], np.array([x.size > 1]), "one open interval gives no life expectancy without ax")
        _require(x[-1:], q[..., -1:] > 0, "the open interval has no deaths; pool it with the interval below")
        implied = 1 / _hazard(q[..., -1], n[-1])
        if (np.isnan(open_ex) & (q[..., -1] == 1)).any():
            old_ages = _old_ages(x[-1], OLDEST_AGE)
            extrapolated = kannisto_ex(old_ages, *closing_curve(x, hazard))
            implied = np.where(q[..., -1] == 1, extrapolated, implied)
        open_ex = np.where(np.isnan(open_ex), implied, open_ex)
    return _assemble(x, closed, a, open_ex)


def from_lx(
    age: ArrayLike,
    lx: ArrayLike,
    ax: ArrayLike | None = None,
    rule: AxRule = "graduated",
    sex: str | None = None,
) -> LifeTable:
    """A life table from survivors, with any radix.

    The open interval is closed as in `from_qx` with a last qx of 1.

    Args:
        age: The start of each interval, in years, in rising order. The last interval is open.
        lx: The number alive at each age, as `[..., age]`. It never rises.
        ax: The years lived in each interval by those who die in it, as `[..., age]`. None or NaN leaves it to
            `rule`. The last value is the life expectancy in the open interval.
        rule: The rule for ax: "graduated", "constant_hazard" or "midpoint".
        sex: "female" or "male". It matters only for an interval from 0 to 1. With anything else, the sexes'
            a0 are averaged.

    Returns:
        The life table, with radix 1.

    Example:
        >>> from_lx([60, 70], [1000, 800], ax=[5, 10]).ex.round(1)  # e60 is 0.2 * 5 + 0.8 * 20
        array([17., 10.])
    """
    x, survivors = _ages(age), floats(lx)
    _require(x, np.isfinite(survivors) & (survivors >= 0), "lx is missing or negative")
    _require(x[:1], survivors[..., :1] > 0, "lx starts at zero")
    _require(x[1:], np.diff(survivors) <= 0, "lx rises")
    q = 1 - ratio(survivors[..., 1:], survivors[..., :-1])
    return from_qx(x, np.concatenate([q, np.ones_like(survivors[..., :1])], axis=-1), ax, rule, sex)


def from_ex(
    age: ArrayLike,
    ex: ArrayLike,
    ax: ArrayLike | None = None,
    rule: AxRule = "graduated",
    sex: str | None = None,
) -> LifeTable:
    """The life table that has these life expectancies (Sauerberg 2021, equation 1, for any ax).

    Rounded ex can imply that lx rises. It is first replaced by the nearest ex that does not.

    Args:
        age: The start of each interval, in years, in rising order. The last interval is open.
        ex: The life expectancy at each age, in years, as `[..., age]`, all above zero.
        ax: The years lived in each interval by those who die in it, as `[..., age]`. None or NaN leaves it to
            `rule`. The last value is not used.
        rule: The rule for ax: "graduated", "constant_hazard" or "midpoint".
        sex: "female" or "male". It matters only for an interval from 0 to 1. With anything else, the sexes'
            a0 are averaged.

    Returns:
        The life table.

    Example:
        >>> from_ex([60, 70], [17, 10], rule="midpoint").lx.round(2)  # 17 is 0.2 * 5 + 0.8 * 20
        array([1. , 0.8])
    """
    x, given = _ages(age), floats(ex)
    _require(x, np.isfinite(given) & (given > 0), "life expectancy is missing or not above zero")
    e, n = feasible_ex(x, given), steps(x)

    def risk(a: Floats) -> Floats:
        return np.clip(1 - (e[..., :-1] - a) / (e[..., 1:] + n - a), 0, 1)

    # ax and qx depend on each other only weakly, so a few rounds settle them. ex is exact after any round.
    a = np.minimum(n / 2, e[..., :-1] / 2)
    for _ in range(12):
        a = _closed_ax(x, _hazard(risk(a), n), ax, rule, sex)
    _require(x[:-1], a <= e[..., :-1], "life expectancy is less than ax")
    return _assemble(x, risk(a), a, e[..., -1])


def feasible_ex(age: ArrayLike, ex: ArrayLike) -> Floats:
    """The ex nearest (least squares) to the given one whose mean age at death, x + ex, never falls.

    Args:
        age: The ages, in years, in rising order.
        ex: The life expectancy at each age, in years, as `[..., age]`.

    Returns:
        The life expectancies, in the same shape. They are unchanged if x + ex never falls.

    Example:
        >>> feasible_ex([60, 61], [20, 18]).round(1)  # mean ages of 80 and 79 both become 79.5
        array([19.5, 18.5])
    """
    x, e = floats(age), floats(ex)
    feasible = (np.diff(x + e) >= -1e-9).all(axis=-1, keepdims=True)
    if feasible.all():
        return e
    from scipy.optimize import isotonic_regression  # slow to import, and seldom needed

    return np.where(feasible, e, np.apply_along_axis(lambda row: isotonic_regression(row).x, -1, x + e) - x)


def extend_kannisto(
    table: LifeTable, keep_ex: bool = False, to_age: int = OLDEST_AGE, slope: Floats | None = None
) -> LifeTable:
    """Replace the open interval by single years whose rates follow a Kannisto curve.

    The curve is fitted to the closed intervals of the last twenty years.

    Args:
        table: The life table.
        keep_ex: Whether to raise or lower the curve until life expectancy in the open interval is unchanged,
            so that only the spread of the ages at death moves. Where no level does that, as for a life of
            under a year, the rate stays constant.
        to_age: The start of the new open interval. It is raised to a year above the old one, if need be.
        slope: The rise of logit(mx) per year, as `[...]`, so that no fit is needed. It is used only with
            `keep_ex`.

    Returns:
        The table, with single years from its old open age to the new one.

    Example:
        >>> table = extend_kannisto(from_mx([80, 85, 90], [0.05, 0.1, 0.2]), keep_ex=True)
        >>> print(table.age[-1], table.ex[table.index(90)].round(1))  # e90 is still 1 / 0.2
        110.0 5.0
    """
    old_ages = _old_ages(table.age[-1], to_age)
    ex = table.ax[..., -1]
    if keep_ex:
        rise = fit_kannisto(table.age, table.mx[..., :-1])[1] if slope is None else slope
        guess = -np.log(ex) - 0.6 * rise * np.minimum(ex, 30)
        level = match_life_expectancy(lambda trial: kannisto_ex(old_ages, trial, rise), guess, ex)
        # The curve's rates stay below 1, so it cannot give a life of under a year.
        reached = np.abs(kannisto_ex(old_ages, level, rise) / ex - 1) < 1e-10
        rates = np.where(reached[..., None], kannisto_rates(old_ages, level, rise), 1 / ex[..., None])
    else:
        rates = kannisto_rates(old_ages, *fit_kannisto(table.age, table.mx[..., :-1]))
    old = from_hazards(old_ages, rates)
    return LifeTable(
        np.concatenate([table.age[:-1], old.age]),
        np.concatenate([table.qx[..., :-1], old.qx], axis=-1),
        np.concatenate([table.ax[..., :-1], old.ax], axis=-1),
    )


def infant_ax(m0: ArrayLike, sex: str | None) -> Floats:
    """The mean age at death of those who die in their first year, a0 (Andreev and Kingkade 2015).

    Args:
        m0: The death rate at age 0, per person-year.
        sex: "female" or "male". With anything else, the two are averaged.

    Returns:
        a0, in years, in the shape of `m0`.

    Example:
        >>> infant_ax([0.01, 0.1], "male").round(3)  # 0.14929 - 1.99545 * 0.01, and the constant 0.29915
        array([0.129, 0.299])
    """
    if sex not in INFANT_AX:
        return (infant_ax(m0, "female") + infant_ax(m0, "male")) / 2
    breaks, intercepts, slopes = map(floats, INFANT_AX[sex])
    segment = np.searchsorted(breaks, floats(m0), side="right")
    return intercepts[segment] + slopes[segment] * floats(m0)


def _closed_ax(x: Floats, m: Floats, given: ArrayLike | None, rule: AxRule, sex: str | None) -> Floats:
    n = steps(x)
    constant = n * mean_of_truncated_exponential(n * m)
    if rule == "graduated":
        a = n * mean_of_truncated_exponential(n * (m - _log_slope(x, m)))
    elif rule == "midpoint":
        a = np.broadcast_to(n / 2, m.shape)
    elif rule == "constant_hazard":
        a = constant
    else:
        raise InputError(f"Unknown rule for ax: '{rule}'. Use graduated, constant_hazard or midpoint.")
    a = np.where(n * m > HIGHEST_GRADUATED_HAZARD, constant, a)
    if x.size > 1 and x[0] == 0 and x[1] == 1:
        a[..., 0] = infant_ax(m[..., 0], sex)
    if given is None:
        return a
    stated = floats(given)[..., :-1]
    _require(x[:-1], ~((stated < 0) | (stated > n)), "ax is negative or longer than the interval")
    return np.where(np.isnan(stated), a, stated)


def _log_slope(x: Floats, m: Floats) -> Floats:
    """The slope of log mx at each closed interval; zero beside an interval without deaths."""
    if m.shape[-1] < 2:
        return np.zeros_like(m)
    # As np.gradient: the slopes on either side, each weighted by the distance on the other.
    distance = steps(x[:-1] + x[1:]) / 2
    between = steps(np.log(np.where(m > 0, m, np.nan))) / distance
    inner = (between[..., :-1] * distance[1:] + between[..., 1:] * distance[:-1]) / (
        distance[1:] + distance[:-1]
    )
    slope = np.concatenate([between[..., :1], inner, between[..., -1:]], axis=-1)
    return np.minimum(np.maximum(zero_if_nan(slope), 0), STEEPEST_SLOPE)


def mean_of_truncated_exponential(z: Floats) -> Floats:
    """The mean on [0, 1] of a density proportional to exp(-z t).

    It is 1 / z - 1 / (exp(z) - 1). Under a constant hazard, this is ax as a share of the interval's width.

    Args:
        z: The steepness, such as the hazard times the width. It may be zero or negative.

    Returns:
        The mean, in the shape of `z`.

    Example:
        >>> mean_of_truncated_exponential(floats([0, 1])).round(3)
        array([0.5  , 0.418])
    """
    small = np.abs(z) < 1e-3
    safe = np.where(small, 1.0, z)
    return np.where(small, 0.5 - z / 12, 1 / safe - 1 / np.expm1(np.minimum(safe, 700)))


def _hazard(q: Floats, n: ArrayLike) -> Floats:
    return -np.log1p(-np.minimum(q, 1 - 1e-12)) / floats(n)


def _old_ages(start: float, to_age: int) -> Floats:
    return np.arange(start, max(to_age, start + 1) + 1)


def _assemble(x: Floats, q: Floats, a: Floats, open_ex: Floats) -> LifeTable:
    q, a = np.broadcast_arrays(q, a)
    last = np.broadcast_to(open_ex, q.shape[:-1])[..., None]
    return LifeTable(x, np.concatenate([q, np.ones_like(last)], axis=-1), np.concatenate([a, last], axis=-1))


def _ages(age: ArrayLike) -> Floats:
    x = floats(age)
    if x.ndim != 1 or not x.size or not np.isfinite(x).all() or (steps(x) <= 0).any():
        raise InputError("Ages must be one list of numbers in rising order, without repeats.")
    return x


def _require(age: ArrayLike, holds: np.ndarray, problem: str) -> None:
    if holds.shape[-1:] != np.shape(age):
        raise InputError(f"There are {np.size(age)} ages, but the values have the shape {holds.shape}.")
    if not holds.all():
        raise AgeError(floats(age)[np.argwhere(~holds)[0][-1]], problem)
