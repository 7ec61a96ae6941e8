"""Array types and operations along the age axis."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
MOST_DECIMALS = 9


def floats(values: ArrayLike) -> Floats:
    """The values as an array of 64-bit floats. Such an array is not copied.

    Args:
        values: A number, a list or an array.

    Returns:
        An array of the same shape.

    Example:
        >>> floats([60, 65])
        array([60., 65.])
    """
    return np.asarray(values, dtype=np.float64)


def steps(values: Floats) -> Floats:
    """The change from each age to the next.

    On the short arrays of one group it is several times quicker than `np.diff`.

    Args:
        values: The values, as `[..., age]`.

    Returns:
        The differences, with one age fewer.

    Example:
        >>> steps(floats([0, 1, 5, 10]))
        array([1., 4., 5.])
    """
    return values[..., 1:] - values[..., :-1]


def zero_if_nan(values: Floats) -> Floats:
    """Replace missing values by zero.

    Args:
        values: An array of any shape.

    Returns:
        A copy with 0 in place of each NaN.

    Example:
        >>> zero_if_nan(floats([0.2, np.nan]))
        array([0.2, 0. ])
    """
    return np.where(np.isnan(values), 0.0, values)


def sum_above(values: Floats) -> Floats:
    """For each age, the sum from that age to the last: Tx from Lx.

    Args:
        values: The values, as `[..., age]`.

    Returns:
        The sums, in the same shape.

    Example:
        >>> sum_above(floats([5, 4, 2]))
        array([11.,  6.,  2.])
    """
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]


def ratio(numerator: ArrayLike, denominator: ArrayLike, otherwise: float = 0.0) -> Floats:
    """Divide, giving `otherwise` where the denominator is zero (an age that nobody reaches).

    Args:
        numerator: The values to divide.
        denominator: The values to divide by. They broadcast against `numerator`.
        otherwise: The result of a division by zero.

    Returns:
        The quotients.

    Example:
        >>> ratio([30, 0], [2, 0])
        array([15.,  0.])
    """
    top, bottom = floats(numerator), floats(denominator)
    if bottom.all():
        return floats(top / bottom)
    return np.divide(top, bottom, out=np.full(np.broadcast(top, bottom).shape, otherwise), where=bottom != 0)


def band_of(age: ArrayLike, band_start: ArrayLike) -> NDArray[np.intp]:
    """The index of the band that holds each age. The last band is open.

    An age below the first band raises `ValueError`.

    Args:
        age: Ages in years, of any shape.
        band_start: The first age of each band, in rising order.

    Returns:
        The indices, counted from 0, in the shape of `age`.

    Example:
        >>> band_of([50, 64, 65, 99], [50, 65])
        array([0, 0, 1, 1])
    """
    index = np.searchsorted(floats(band_start), floats(age), side="right") - 1
    if (index < 0).any():
        raise ValueError("An age lies below the first band.")
    return index


def logit(p: ArrayLike) -> Floats:
    """The log of the odds, log(p / (1 - p)).

    Args:
        p: Shares between 0 and 1.

    Returns:
        The log odds, in the same shape.

    Example:
        >>> logit([0.5, 0.75]).round(3)  # log 1 and log 3
        array([0.   , 1.099])
    """
    return np.log(floats(p) / (1 - floats(p)))


def expit(x: Floats) -> Floats:
    """The inverse of `logit`, 1 / (1 + exp(-x)).

    Args:
        x: Log odds.

    Returns:
        Shares between 0 and 1, in the same shape.

    Example:
        >>> expit(np.log([1, 3])).round(2)
        array([0.5 , 0.75])
    """
    return 1 / (1 + np.exp(-x))


def rounding_error(values: Floats) -> Floats:
    """Half a unit of the last digit that any of the values has.

    Args:
        values: Numbers as they were published, as `[..., age]`. Those that are not finite are ignored.

    Returns:
        The most that rounding can have moved a value: from 0.5 for whole numbers down to 5e-10 for more than
            eight decimals.

    Example:
        >>> float(rounding_error(floats([81.3, 77.25])))
        0.005
    """
    given = np.where(np.isfinite(values), values, 0.0)
    decimals, noise = np.full(given.shape[:-1], MOST_DECIMALS), 1e-13 * np.abs(given)
    for fewer in reversed(range(MOST_DECIMALS)):
        decimals = np.where((np.abs(given - given.round(fewer)) <= noise).all(axis=-1), fewer, decimals)
    return 0.5 * 10.0**-decimals
