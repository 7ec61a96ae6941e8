"""Healthy survival, and the age at which good health ends by limitation or death (Permanyer and others 2022).

`prevalence` is the share unhealthy in each interval of the life table.
"""

from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from lifegap.errors import InputError
from lifegap.methods.arrays import Floats, floats, ratio
from lifegap.methods.inequality import Distribution, Origin, Survivors, from_survival
from lifegap.methods.life_table import LifeTable

Variant = Literal["as_published", "monotone"]
Unhealthy = Literal["drop", "keep"]


def healthy_survival(table: LifeTable, prevalence: ArrayLike, variant: Variant = "monotone") -> Floats:
    """The share of the cohort alive and healthy at each of the table's ages.

    `as_published` is lx times the share healthy in the interval that starts at x; it rises wherever
    prevalence falls faster than people die. `monotone` reads prevalence at the exact age, between the
    intervals' midpoints, and takes the nearest curve (least squares) that never rises.

    Args:
        table: The life table.
        prevalence: The share unhealthy in each interval, as `[..., age]`, or one share for all.
        variant: "monotone" or "as_published".

    Returns:
        The shares, as `[..., age]`.

    Example:
        >>> from lifegap.methods.life_table import from_mx
        >>> table = from_mx([60, 70], [0, 0.1])  # everyone reaches 70, where 0.3 are unhealthy
        >>> healthy_survival(table, [0.2, 0.4]).round(2)
        array([0.8, 0.7])
    """
    unhealthy = floats(prevalence) * np.ones(table.age.size)
    if variant not in ("as_published", "monotone"):
        raise InputError(f"Unknown variant '{variant}'. Use as_published or monotone.")
    if variant == "as_published" or table.age.size == 1:
        return table.lx * (1 - unhealthy)
    width = np.diff(table.age)
    width = np.append(width, width[-1])
    return never_rising(table.lx * (1 - _at_interval_starts(unhealthy, width)), width)


def age_at_onset(
    table: LifeTable,
    healthy: Floats,
    until: float | None = None,
    survivors: Survivors = "drop",
    origin: Origin = "birth",
    unhealthy_at_start: Unhealthy = "drop",
) -> Distribution:
    """The distribution of the age at which good health ends, by limitation or death.

    Args:
        table: The life table.
        healthy: The share alive and healthy at each age, as `[..., age]`, from `healthy_survival`.
        until: One of the table's ages, above the first. Only events before it are seen. None sees all.
        survivors: What becomes of those who reach `until`. With "drop", the distribution is conditional on an
            earlier event. With "keep", they are events at exactly that age.
        origin: Whether age counts from "birth" or from the table's first age, "start". This changes the
            relative indices (Gini, Theil, CV) and no other.
        unhealthy_at_start: What becomes of those already unhealthy at the first age. With "drop" they are
            left out, as in Permanyer and others (2022). With "keep" they are onsets at exactly that age.

    Returns:
        The `Distribution` of the onsets, for the indices of `inequality`.

    Example:
        >>> from lifegap.methods.life_table import from_mx
        >>> events = age_at_onset(from_mx([60], [0.05]), np.array([0.8]), unhealthy_at_start="keep")
        >>> print(events.mean.round(1))  # 0.2 at 60, and 0.8 at 80 on average
        76.0
    """
    if unhealthy_at_start not in ("drop", "keep"):
        raise InputError(f"unhealthy_at_start is drop or keep, not '{unhealthy_at_start}'.")
    events = from_survival(table, healthy, until, survivors, origin)
    if unhealthy_at_start == "drop":
        return events
    already = 1 - healthy[..., :1]
    return replace(
        events,
        age=np.append(events.age[0], events.age),
        width=np.append(0.0, events.width),
        count=np.concatenate([already, events.count], axis=-1),
        ax=np.concatenate([np.zeros_like(events.ax[..., :1]), events.ax], axis=-1),
    )


def negative_counts(events: Distribution) -> Floats:
    """How many intervals have fewer than no onsets.

    They arise where the curve of healthy survival rises.

    Args:
        events: The distribution, from `age_at_onset`.

    Returns:
        The number of such intervals, as floats with the batch axes of `events`.

    Example:
        >>> from lifegap.methods.life_table import from_mx
        >>> print(negative_counts(age_at_onset(from_mx([60, 70], [0.01, 0.1]), np.array([0.6, 0.8]))))
        1.0
    """
    return floats((events.count < -1e-12).sum(axis=-1))


def moving_average(values: Floats, window: int) -> Floats:
    """The centred mean over `window` ages, and over those that exist at either end.

    Args:
        values: The values, as `[..., age]`.
        window: The number of ages, which is odd. An even number acts as the next odd one.

    Returns:
        The means, in the same shape.

    Example:
        >>> moving_average(floats([1, 2, 6, 4]), 3)
        array([1.5, 3. , 4. , 5. ])
    """
    reach, size = window // 2, values.shape[-1]
    padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(reach, reach)])
    position = np.arange(size)
    terms = np.minimum(position, reach) + np.minimum(position[::-1], reach) + 1
    return sum(padded[..., shift : shift + size] for shift in range(2 * reach + 1)) / terms


def between_midpoints(shares: Floats, band_start: Floats, age: Floats) -> Floats:
    """Shares at exact ages, on straight lines through the bands' midpoints and on beyond the outer ones.

    The open band's midpoint lies 0.4 of the way from its start to 97, and at least two years in.

    Args:
        shares: The share in each band, as `[..., band]`.
        band_start: The first age of each of two or more bands, in rising order. The last is open.
        age: The exact ages at which to read the shares.

    Returns:
        The shares, kept between 0 and 1, as `[..., age]`.

    Example:
        >>> between_midpoints(floats([0.1, 0.2, 0.4]), floats([50, 60, 70]), floats([55, 60, 65])).round(2)
        array([0.1 , 0.15, 0.2 ])
    """
    # People in an open band are on average about this far into it: 9 years at 75+, and 5 at 85+.
    middle = np.append(
        (band_start[:-1] + band_start[1:]) / 2, band_start[-1] + max(0.4 * (97 - band_start[-1]), 2)
    )
    below = np.clip(np.searchsorted(middle, age) - 1, 0, middle.size - 2)
    pull = (age - middle[below]) / np.diff(middle)[below]
    return np.clip(shares[..., below] + pull * (shares[..., below + 1] - shares[..., below]), 0, 1)


def never_rising(values: Floats, weight: Floats) -> Floats:
    """The nearest curve that never rises, by weighted least squares (antitonic regression).

    Args:
        values: The curves, as `[..., age]`.
        weight: The weight of each age, above zero. It is one-dimensional.

    Returns:
        The fitted curves, in the same shape. A curve with a missing value is missing throughout.

    Example:
        >>> never_rising(floats([1, 0.6, 0.8, 0.2]), np.ones(4)).round(2)
        array([1. , 0.7, 0.7, 0.2])
    """
    from scipy.optimize import isotonic_regression  # slow to import

    curves = values.reshape(-1, weight.size)
    whole = np.isfinite(curves).all(axis=-1, keepdims=True)
    curves, weights = np.where(whole, curves, 0.0), np.tile(weight, len(curves))
    # SciPy takes one curve, so they are joined, each wholly below the one before. It only finds the level stretches.
    # Each is scaled to within 1 of zero first, or a tiny curve would be lost in the rounding of its offset.
    joined = ratio(curves, np.abs(curves).max(axis=-1, keepdims=True)) - 3 * np.arange(len(curves))[:, None]
    edges = isotonic_regression(joined.ravel(), weights=weights, increasing=False).blocks
    means = np.add.reduceat(weights * curves.ravel(), edges[:-1]) / np.add.reduceat(weights, edges[:-1])
    fitted = np.minimum.accumulate(
        np.repeat(means, np.diff(edges)).reshape(curves.shape), axis=-1
    )  # for rounding
    return np.where(whole, fitted, np.nan).reshape(values.shape)


def _at_interval_starts(prevalence: Floats, width: Floats) -> Floats:
    """Interpolate between midpoints. The first age, which has no interval below it, keeps its value."""
    pull = width[:-1] / (width[:-1] + width[1:])
    inner = prevalence[..., :-1] + pull * np.diff(prevalence, axis=-1)
    return np.concatenate([prevalence[..., :1], inner], axis=-1)
