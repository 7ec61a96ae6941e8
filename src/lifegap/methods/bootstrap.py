"""The one bootstrap, for any statistic of mortality and health.

A statistic is a function that takes its data through a `Draws` and returns arrays:

    def statistic(draws):
        table = draws.life_table(("ESP", "female"), observed_table, deaths)
        prevalence = draws.binomial(("ESP", "female"), observed_prevalence, n)
        return {"hly": sullivan(table, 1 - prevalence)[..., 0]}

    value, lower, upper = bootstrap(statistic, seed, 1000)["hly"]

Every draw has a leading axis of replicates. The point estimate is the same function on the observed data.
Replicates are always made in whole chunks, each with streams of its own, so replicate i has the same bits
however the work is split, and working memory is that of one chunk.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from lifegap.errors import InputError
from lifegap.methods.arrays import Floats, floats, ratio
from lifegap.methods.life_table import LifeTable
from lifegap.methods.percentiles import TAIL, Tails
from lifegap.methods.random import stream
from lifegap.methods.survey import ClusterTotals, Design

CHUNK = 100  # part of the definition of the random streams: changing it changes every interval
MOST_COUNTS = 10_000_000  # clusters times replicates that are held at a time
DRAWS_AT_ONCE = 16_000  # few enough to stay in the processor's cache

Key = Sequence[object]
Name = TypeVar("Name", bound=Hashable)


class Interval(NamedTuple):
    """An estimate with its percentile interval.

    Attributes:
        value: The result on the observed data.
        lower: The lower bound, in the same shape. It is NaN if too many replicates were undefined.
        upper: The upper bound, likewise.
    """

    value: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class Draws:
    """One chunk of replicates or, without `chunk`, the observed data as a single replicate.

    In each method, `key` names the data drawn. The same key gives the same draws; different keys give
    independent ones. Every draw has a leading axis of replicates.

    Attributes:
        seed: The seed of all random streams.
        chunk: The number of this chunk of 100 replicates, from 0. None stands for the observed data.
    """

    seed: int = 0
    chunk: int | None = None

    @property
    def size(self) -> int:
        """The number of replicates: 100, or 1 for the observed data."""
        return 1 if self.chunk is None else CHUNK

    def binomial(self, key: Key, prevalence: ArrayLike, n: ArrayLike) -> Floats:
        """Shares among `n` respondents (rounded, at least 1). Where `n` is NaN the share is known."""
        p, size = np.broadcast_arrays(floats(prevalence), floats(n))
        if self.chunk is None:
            return p[None]
        known = np.isnan(size) | np.isnan(p)
        trials = np.where(known, 1, np.maximum(np.rint(size), 1)).astype(np.int64)
        count = self._stream("binomial", key).binomial(trials, np.where(known, 0, p), (CHUNK, *p.shape))
        return np.where(known, p, count / trials)

    def normal(self, key: Key, mean: ArrayLike, se: ArrayLike) -> Floats:
        """Means with standard errors. Where `se` is NaN the mean is taken as known."""
        centre, spread = np.broadcast_arrays(floats(mean), np.nan_to_num(floats(se)))
        if self.chunk is None:
            return centre[None]
        return centre + spread * self._stream("normal", key).standard_normal((CHUNK, *centre.shape))

    def unseen_share(self, key: Key, n: Floats) -> Floats:
        """The share that each band may hold of something that none of its `n` respondents had; 0 where n is NaN.

        One imagined case is spread over the bands, so that their mean has the exact (Clopper-Pearson) bound.
        """
        if self.chunk is None:
            return np.zeros((1, n.size))
        shares = self._stream("unseen", key).beta(
            1 / n.size, np.maximum(np.nan_to_num(n), 1), (CHUNK, n.size)
        )
        return np.where(np.isnan(n), 0, shares)

    def combination(self, key: Key, deviations: Floats) -> Floats:
        """Normal errors with the covariance that a survey's replicate weights give. `deviations` has a row for each."""
        if self.chunk is None:
            return np.zeros((1, *deviations.shape[1:]))
        return np.einsum(
            "br,r...->b...", self._stream("survey", key).standard_normal((CHUNK, len(deviations))), deviations
        )

    def life_table(self, key: Key, table: LifeTable, deaths: ArrayLike = np.nan) -> LifeTable:
        """Tables whose risks are drawn from Beta(deaths, survivors), as in Gutacker and others (2023).

        The number at risk is deaths / qx, and ax is kept. The open interval has a rate in place of a risk,
        which is drawn from the Beta's limit, Gamma(deaths) / exposure. Draws are continuous, so no replicate
        has an open interval without deaths. An interval whose deaths are 0 or NaN keeps its risk.
        """
        count, qx, ax = np.broadcast_arrays(floats(deaths), table.qx, table.ax)
        drawn = self.life_tables([key], replace(table, qx=qx[None], ax=ax[None]), count[None])
        return replace(drawn, qx=drawn.qx[:, 0], ax=drawn.ax[:, 0])

    def life_tables(self, keys: Sequence[Key], tables: LifeTable, deaths: Floats) -> LifeTable:
        """As `life_table`, for tables whose first axis is the population.

        Each has its own key, and so its own draws.
        """
        qx, ax, shape = tables.qx, tables.ax, (self.size, *tables.qx.shape)
        if self.chunk is None or not (deaths > 0).any():
            return replace(tables, qx=np.broadcast_to(qx, shape), ax=np.broadcast_to(ax, shape))
        varies = (deaths > 0) & (qx > 0) & (qx < 1)
        died = np.where(varies, deaths, 1.0)
        survived = np.where(varies, died * ratio(1 - qx, qx), 1.0)
        last = np.where(deaths[..., -1] > 1, deaths[..., -1], 1.0)  # a fraction of a death counts as one
        risk, last_drawn = np.empty(shape), np.empty(shape[:-1])
        for i, key in enumerate(keys):
            rng = self._stream("mortality", key)
            risk[:, i] = rng.beta(died[i], survived[i], risk[:, i].shape)
            last_drawn[:, i] = rng.standard_gamma(last[i], last_drawn[:, i].shape)
        years = np.broadcast_to(ax, shape).copy()
        if np.isinf(tables.last_width):
            years[..., -1] *= np.where(deaths[..., -1] > 0, last / last_drawn, 1.0)
        return replace(tables, qx=np.where(varies, risk, qx), ax=years)

    def survey_means(self, key: Key, totals: ClusterTotals) -> Floats:
        """Cell means [replicate, variable, group, age] after resampling clusters (or persons) in strata."""
        if self.chunk is None:
            return totals.means()
        design = totals.design
        parts = _times_drawn(
            design, self._stream("survey", key), CHUNK, max(MOST_COUNTS // design.clusters, 10)
        )
        return np.concatenate([totals.means(counts.T, design.scale) for counts in parts])

    def _stream(self, kind: str, key: Key) -> np.random.Generator:
        return stream(self.seed, "bootstrap", kind, *key, self.chunk)


Statistic = Callable[[Draws], Mapping[Name, ArrayLike]]


def rao_wu(design: Design, rng: np.random.Generator, size: int) -> Floats:
    """Multipliers of the survey weights, for a bootstrap of clusters within strata.

    Of a stratum's n clusters, n - 1 are drawn with replacement, and each draw counts n / (n - 1) (Rao, Wu and
    Yue 1992).

    Args:
        design: The strata and clusters, from `survey.make_design`.
        rng: The random generator.
        size: The number of replicates.

    Returns:
        The multipliers, as `[cluster, replicate]`. In each stratum and replicate their mean is 1.

    Example:
        >>> from lifegap.methods.survey import make_design
        >>> design = make_design(stratum=np.array([0, 0]), cluster=np.array([0, 1]))
        >>> np.sort(rao_wu(design, stream(1), 1)[:, 0])  # one cluster is dropped, the other doubled
        array([0., 2.])
    """
    (counts,) = _times_drawn(design, rng, size, size)
    return np.ascontiguousarray(counts.T) * design.scale[:, None]


def _times_drawn(design: Design, rng: np.random.Generator, size: int, at_once: int) -> Iterator[np.ndarray]:
    """How often each cluster is drawn, as [replicate, cluster], for some of the `size` replicates at a time."""
    n, once = design.stratum_size, np.uint8(1)
    edges = range(DRAWS_AT_ONCE, design.clusters - n.size, DRAWS_AT_ONCE)
    firsts, choices = (np.split(np.repeat(own, n - 1), edges) for own in (np.cumsum(n) - n, floats(n)))
    counts = np.empty((min(at_once, size), design.clusters), np.uint8)  # each part overwrites the one before
    for done in range(0, size, at_once):
        counts = counts[: size - done]
        for row in counts:
            row[:] = 0
            for first, choice in zip(firsts, choices, strict=True):
                np.add.at(row, first + (rng.random(first.size) * choice).astype(np.intp), once)
        yield counts


def observe(statistic: Statistic[Name]) -> dict[Name, Floats]:
    """The statistic on the observed data.

    Args:
        statistic: A function that takes a `Draws` and returns arrays by name, each as `[replicate, ...]`.

    Returns:
        Each result by name, without the axis of replicates.

    Example:
        >>> observe(lambda draws: {"share": draws.binomial(["men"], [0.2, 0.4], 100)})
        {'share': array([0.2, 0.4])}
    """
    return {name: floats(values)[0] for name, values in statistic(Draws()).items()}


def replicate(statistic: Statistic[Name], seed: int, block: range) -> dict[Name, Floats]:
    """The statistic in each replicate of a block.

    Args:
        statistic: A function that takes a `Draws` and returns arrays by name, each as `[replicate, ...]`.
        seed: The seed of the random streams.
        block: The numbers of the replicates, such as `range(500, 1000)`. It has a step of 1 and is not empty.

    Returns:
        Each result by name, as `[replicate, ...]`.

    Example:
        >>> drawn = replicate(lambda draws: {"le": draws.normal(["men"], 80, 2)}, 1, range(1000))["le"]
        >>> print(drawn.shape, drawn.mean().round(), drawn.std().round())
        (1000,) 80.0 2.0
    """
    chunks = list(_chunks(statistic, seed, block))
    return {name: np.concatenate([chunk[name] for chunk in chunks]) for name in chunks[0]}


def resample(
    statistic: Statistic[Name], seed: int, block: range, replicates: int, tail: float = TAIL
) -> dict[Name, Tails]:
    """What `block` contributes to intervals from `replicates` replicates in all.

    Only the tails are kept, so this needs less memory than `replicate`.

    Args:
        statistic: A function that takes a `Draws` and returns arrays by name, each as `[replicate, ...]`.
        seed: The seed of the random streams.
        block: The numbers of the replicates, such as `range(500, 1000)`. It has a step of 1 and is not empty.
        replicates: The number of replicates in all blocks together.
        tail: The share beyond each bound: 0.025 for a 95% interval.

    Returns:
        The `Tails` of each result, by name.

    Example:
        >>> tails = resample(lambda draws: {"le": draws.normal(["men"], 80, 1)}, 1, range(1000), 1000)
        >>> np.round(tails["le"].bounds())  # 80 less and plus 1.96
        array([78., 82.])
    """
    chunks = _chunks(statistic, seed, block)
    return merge(
        {name: Tails.of(drawn, replicates, tail) for name, drawn in chunk.items()} for chunk in chunks
    )


def merge(parts: Iterable[Mapping[Name, Tails]]) -> dict[Name, Tails]:
    """Join the tails of several blocks of replicates.

    Args:
        parts: What `resample` returned for each block. All have the same names.

    Returns:
        The `Tails` of each result over all the blocks, by name.

    Example:
        >>> halves = np.arange(1.0, 500), np.arange(500.0, 1000)
        >>> np.round(merge({"x": Tails.of(half, 999)} for half in halves)["x"].bounds())
        array([ 25., 975.])
    """
    merged: dict[Name, Tails] = {}
    for part in parts:
        merged = {name: merged[name].joined(tails) if merged else tails for name, tails in part.items()}
    return merged


def blocks(replicates: int, block_size: int) -> list[range]:
    """Divide the replicates into blocks that can be computed apart.

    Args:
        replicates: The number of replicates.
        block_size: The number in each block. The last block may be shorter.

    Returns:
        The numbers of the replicates in each block.

    Example:
        >>> blocks(1000, 400)
        [range(0, 400), range(400, 800), range(800, 1000)]
    """
    return [range(start, min(start + block_size, replicates)) for start in range(0, replicates, block_size)]


def percentile_interval(replicates: Floats) -> tuple[Floats, Floats]:
    """The 95% percentile interval of some replicates. See `Tails.bounds`.

    Args:
        replicates: A result in each replicate, as `[replicate, ...]`.

    Returns:
        The lower and the upper bound. Both are NaN where over 2.5% of the replicates are not finite.

    Example:
        >>> np.round(percentile_interval(np.arange(1.0, 1000)))  # the 25th of 999 from either end
        array([ 25., 975.])
    """
    return Tails.of(replicates, len(replicates)).bounds()


def intervals(observed: Mapping[Name, Floats], drawn: Mapping[Name, Floats | Tails]) -> dict[Name, Interval]:
    """Join the results of `observe` with those of `replicate`, or of `resample` and `merge`.

    Args:
        observed: Each result on the observed data, by name.
        drawn: Each result's replicates, which give a 95% interval, or its `Tails`.

    Returns:
        An `Interval` for each name in `observed`.

    Example:
        >>> np.round(intervals({"x": floats(500)}, {"x": np.arange(1.0, 1000)})["x"])
        array([500.,  25., 975.])
    """
    bounds = {
        name: d.bounds() if isinstance(d, Tails) else percentile_interval(d) for name, d in drawn.items()
    }
    return {name: Interval(value, *bounds[name]) for name, value in observed.items()}


def bootstrap(statistic: Statistic[Name], seed: int, replicates: int) -> dict[Name, Interval]:
    """Each result's value and 95% percentile interval.

    Args:
        statistic: A function that takes a `Draws` and returns arrays by name, each as `[replicate, ...]`.
        seed: The seed of the random streams.
        replicates: The number of replicates, such as 1000.

    Returns:
        An `Interval` for each result, by name.

    Example:
        >>> found = bootstrap(lambda draws: {"le": draws.normal(["men"], 80, 1)}, 1, 1000)
        >>> np.round(found["le"])  # 80, and 80 less and plus 1.96
        array([80., 78., 82.])
    """
    return intervals(observe(statistic), resample(statistic, seed, range(replicates), replicates))


def _chunks(statistic: Statistic[Name], seed: int, block: range) -> Iterator[dict[Name, Floats]]:
    if not block or block.start < 0 or block.step != 1:
        raise InputError("The bootstrap needs at least one replicate.")
    for chunk in range(block.start // CHUNK, (block.stop - 1) // CHUNK + 1):
        wanted = slice(max(block.start - chunk * CHUNK, 0), block.stop - chunk * CHUNK)
        yield {name: floats(values)[wanted] for name, values in statistic(Draws(seed, chunk)).items()}
