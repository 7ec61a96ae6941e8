"""The moments of healthy life, from a Markov chain with rewards (Caswell and Zarulli 2018).

Ages are the chain's states, so its matrices are bidiagonal and their formulas reduce to one pass from the
oldest age down. Surviving an interval earns its width; dying in it earns ax.
"""

from math import comb, factorial
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lifegap.errors import InputError
from lifegap.methods.arrays import Floats, floats, ratio
from lifegap.methods.life_table import LifeTable

Rewards = Literal["bernoulli", "fixed"]


class Moments(NamedTuple):
    """The distribution of the healthy years that remain to someone alive at each age.

    Attributes:
        mean: The mean, in years, as `[..., age]`.
        sd: The standard deviation between people, in years, as `[..., age]`.
        skewness: The skewness, as `[..., age]`. It is 0 where `sd` is 0.
    """

    mean: Floats
    sd: Floats
    skewness: Floats


def reward_moments(table: LifeTable, healthy: ArrayLike, rewards: Rewards = "bernoulli") -> Moments:
    """Mean, SD and skewness of the healthy years that remain at each age.

    With `bernoulli` rewards an interval is wholly healthy with probability `healthy`, independently of the
    others. With `fixed` rewards that share of it is healthy for everyone.

    Args:
        table: The life table.
        healthy: The share healthy in each interval, as `[..., age]`, or one share for all.
        rewards: "bernoulli" or "fixed".

    Returns:
        The `Moments`, each as `[..., age]`.

    Example:
        >>> from lifegap.methods.life_table import from_mx
        >>> moments = reward_moments(from_mx([0], [0.02]), 0.8, "fixed")
        >>> np.round(moments, 1).ravel()  # an exponential with a mean of 40
        array([40., 40.,  2.])
    """
    if rewards not in ("bernoulli", "fixed"):
        raise InputError(f"Unknown rewards '{rewards}'. Use bernoulli or fixed.")
    # Age comes first here, since NumPy is slow along a short last axis.
    share, q, a = (
        np.moveaxis(x, -1, 0).copy() for x in np.broadcast_arrays(floats(healthy), table.qx, table.ax)
    )
    health = [np.ones_like(share), *(share**k if rewards == "fixed" else share for k in (1, 2, 3))]
    raw = np.array([q * (health[k] * a**k) for k in range(4)])
    if np.isinf(table.last_width):  # time in an open interval is exponential
        for k in range(4):
            raw[k, -1] *= factorial(k)

    for i, width in reversed(list(enumerate(np.diff(table.age)))):
        on_survival, survival = [health[j][i] * width**j for j in range(4)], 1 - q[i]
        for k in range(4):
            raw[k, i] += survival * sum(comb(k, j) * on_survival[j] * raw[k - j, i + 1] for j in range(k + 1))
    raw = np.moveaxis(raw, 1, -1)
    mean = raw[1]
    sd = np.sqrt(np.maximum(raw[2] - mean**2, 0))
    return Moments(mean, sd, ratio(raw[3] - 3 * mean * sd**2 - mean * mean**2, sd * sd**2))
