"""Weighted means in the cells of a stratified, clustered sample.

The rules for thin data:

- Strata with one cluster are merged with each other. If there is only one such stratum, it joins the smallest
  other one. Both err towards wider intervals.
- An age cell without an answer takes the pooled mean of the nearest ages, on both sides, that have one. The
  same holds within a bootstrap replicate.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifegap.errors import InputError
from lifegap.methods.arrays import Floats, ratio

Codes = NDArray[np.intp]
SLAB = 4096  # clusters in one matrix: few enough that their multipliers stay in the processor's cache


@dataclass(frozen=True)
class Design:
    """The strata and clusters of a sample. Clusters are numbered from 0, stratum by stratum.

    Attributes:
        cluster: The number of each person's cluster.
        stratum_size: The number of clusters in each stratum, after merging.
        merged_strata: How many strata had a single cluster.
    """

    cluster: Codes  # of each person
    stratum_size: Codes  # clusters in each stratum
    merged_strata: int  # how many had a single cluster

    @property
    def clusters(self) -> int:
        """The number of clusters in all strata."""
        return int(self.stratum_size.sum())

    @cached_property
    def scale(self) -> Floats:
        """n / (n - 1) for each cluster, where n is the number of clusters in its stratum."""
        return np.repeat(self.stratum_size / (self.stratum_size - 1), self.stratum_size)


def make_design(stratum: Codes, cluster: Codes) -> Design:
    """The design, from each person's codes. Equal cluster codes in two strata are two clusters.

    Strata with one cluster are merged. A sample with a single cluster raises `InputError`.

    Args:
        stratum: Each person's stratum, as a whole number from 0.
        cluster: Each person's cluster, as a whole number from 0.

    Returns:
        The `Design`.

    Example:
        >>> design = make_design(stratum=np.array([0, 0, 1, 1]), cluster=np.array([0, 1, 0, 1]))
        >>> design.cluster, design.stratum_size
        (array([0, 1, 2, 3]), array([2, 2]))
    """
    span = int(cluster.max()) + 1
    units, unit_of_person = _distinct(stratum.astype(np.int64) * span + cluster)
    if units.size < 2:
        raise InputError("The survey has a single cluster, so its sampling error cannot be estimated.")
    _, home = _distinct(units // span)
    size = np.bincount(home)
    lonely = np.flatnonzero(size == 1)
    if lonely.size:
        host = lonely[0] if lonely.size > 1 else np.where(size > 1, size, units.size).argmin()
        home = np.where(np.isin(home, lonely), host, home)
    number = np.empty_like(home)
    number[np.argsort(home, kind="stable")] = np.arange(home.size)
    return Design(number[unit_of_person], np.bincount(_distinct(home)[1]), lonely.size)


@dataclass(frozen=True)
class ClusterTotals:
    """A survey's weighted totals, by cell and cluster.

    They are sparse matrices of cells by clusters, in slabs side by side. A replicate is their product with a
    vector.

    Attributes:
        design: The strata and clusters.
        shape: The numbers of variables, groups and ages.
        sums: The slabs of the sums of weight times answer.
        weights: The slabs of the summed weights of those who answered. Variables with the same respondents
            share their rows.
        weight_row: The row of `weights` for each row of `sums`.
        adding: A sparse matrix that adds those rows up into the cells, where groups overlap, or None.
        fit: A function that gives smoothed means from sums and weights, in place of ratios, or None.
    """

    design: Design
    shape: tuple[int, int, int]  # variables, groups, ages
    sums: list[Any]  # of weight times answer
    weights: list[Any]  # of those who answered; variables with the same respondents share their rows
    weight_row: Codes  # for each row of `sums`
    adding: Any = None  # a sparse matrix that adds those rows up into the cells, where groups overlap
    fit: Callable[[Floats, Floats], Floats] | None = (
        None  # smoothed means from sums and weights, in place of ratios
    )

    def means(self, multipliers: np.ndarray | None = None, scale: Floats | None = None) -> Floats:
        """The weighted means, as `[replicate, variable, group, age]`.

        `multipliers` has each cluster's multiplier as `[cluster, replicate]`, which counts times its `scale`.
        Without it, the sample is the one replicate. A replicate that loses a whole group keeps the sample's
        means for it.
        """
        totals = self._totals(multipliers, scale)
        means = (self.fit or _pool_empty_ages)(*(total.T.reshape(-1, *self.shape) for total in totals))
        if multipliers is not None and np.isnan(means).any():
            return np.where(np.isnan(means), self.means(), means)
        return means

    def population(self) -> Floats:
        """The summed weights of those who answered, as [variable, group, age]."""
        return self._totals()[1].reshape(self.shape)

    def standard_errors(self) -> Floats:
        """The means' standard errors by Taylor linearization, as `[variable, group, age]`.

        They are NaN in an empty cell.
        """
        from scipy import sparse

        size = self.design.stratum_size
        sums, weights = (sparse.hstack(slabs, format="csr") for slabs in (self.sums, self.weights))
        residual = self._by_cell(sums) - sparse.diags_array(self.means().ravel()) @ self._by_cell(
            weights[self.weight_row]
        )
        member = sparse.csr_array(
            (np.ones(size.sum()), (np.arange(size.sum()), np.repeat(np.arange(size.size), size)))
        )
        squares = residual.power(2) @ self.design.scale
        variance = squares - (residual @ member).power(2) @ (1 / (size - 1))
        return ratio(np.sqrt(np.maximum(variance, 0)).reshape(self.shape), self.population(), np.nan)

    def united(self, members: Sequence[Codes]) -> "ClusterTotals":
        """The totals of other groups, each made of some of these. Nobody is then multiplied out twice."""
        from scipy import sparse

        variables, groups, ages = self.shape
        edges = np.cumsum([0, *map(len, members)])
        belongs = sparse.csr_array(
            (np.ones(edges[-1]), np.concatenate(members), edges), (len(members), groups)
        )
        adding = sparse.kron(
            sparse.eye_array(variables), sparse.kron(belongs, sparse.eye_array(ages), "csr"), "csr"
        )
        return replace(self, shape=(variables, len(members), ages), adding=adding)

    def _totals(self, multipliers: np.ndarray | None = None, scale: Floats | None = None) -> list[Floats]:
        """The sums and the weights, as [cell, replicate]."""
        factors = np.ones((self.design.clusters, 1)) if multipliers is None else multipliers
        sums, weights = (
            np.zeros((slabs[0].shape[0], factors.shape[1])) for slabs in (self.sums, self.weights)
        )
        common = 1.0
        if scale is not None and (scale == scale[0]).all():  # then it is enough to scale the totals
            common, scale = scale[0], None
        for number, (of_sums, of_weights) in enumerate(zip(self.sums, self.weights, strict=True)):
            inside = slice(number * SLAB, (number + 1) * SLAB)
            factor = factors[inside].astype(float, order="C")
            if scale is not None:
                factor *= scale[inside, None]
            sums += of_sums @ factor
            weights += of_weights @ factor
        return [self._by_cell(common * sums), self._by_cell(common * weights[self.weight_row])]

    def _by_cell(self, totals: Any) -> Any:
        return totals if self.adding is None else self.adding @ totals


def cluster_totals(
    design: Design, person: Codes, cell: Codes, cells: tuple[int, int], weight: Floats, answers: Floats
) -> ClusterTotals:
    """Sum the weighted answers by cell and cluster.

    `person` and `cell` list memberships, so one person can count in a group and in the total.

    Args:
        design: The strata and clusters, from `make_design`.
        person: The person of each membership, numbered from 0.
        cell: The cell of each membership. A cell's number is `group * ages + age`.
        cells: The numbers of groups and of ages.
        weight: Each person's survey weight.
        answers: The answers, as `[variable, person]`, with NaN where missing.

    Returns:
        The `ClusterTotals`, which give means and standard errors.

    Example:
        >>> person, same = np.arange(2), np.zeros(2, dtype=int)
        >>> design, answers = make_design(same, person), np.array([[0.0, 1.0]])
        >>> cluster_totals(design, person, same, (1, 1), np.array([1.0, 3.0]), answers).means().item()
        0.75
    """
    from scipy import sparse  # slow to import, and only microdata needs it

    per_variable = cells[0] * cells[1]
    pairs, slot = _distinct(design.cluster[person] * per_variable + cell)
    cluster_of_pair, cell_of_pair = np.divmod(pairs, per_variable)
    starts = np.searchsorted(cluster_of_pair, np.arange(design.clusters + 1))

    def stack(values: Floats) -> list[Any]:
        totals = np.array([np.bincount(slot, (weight * row)[person], pairs.size) for row in values]).T
        slabs = []
        for first in range(0, design.clusters, SLAB):
            edges = starts[first : first + SLAB + 1]
            inside = slice(edges[0], edges[-1])
            rows = cell_of_pair[inside, None] + per_variable * np.arange(len(values))
            layout = totals[inside].ravel(), rows.ravel(), (edges - edges[0]) * len(values)
            slabs.append(sparse.csc_array(layout, shape=(per_variable * len(values), edges.size - 1)).tocsr())
            slabs[-1].eliminate_zeros()
        return slabs

    patterns: dict[bytes, int] = {}
    pattern = np.array([patterns.setdefault((~np.isnan(row)).tobytes(), len(patterns)) for row in answers])
    weights = stack(np.array([np.frombuffer(answered, dtype=bool) for answered in patterns], dtype=float))
    weight_row = (pattern[:, None] * per_variable + np.arange(per_variable)).ravel()
    return ClusterTotals(
        design, (len(answers), *cells), stack(np.where(np.isnan(answers), 0.0, answers)), weights, weight_row
    )


def _distinct(codes: Codes) -> tuple[Codes, Codes]:
    """The distinct codes in order, and each one's place among them. Those of persons need no sorting."""
    if (codes[1:] > codes[:-1]).all():
        return codes, np.arange(codes.size)
    if codes.min() >= 0 and codes.max() < 2 * codes.size:
        is_held = np.bincount(codes) > 0
        return np.flatnonzero(is_held), (np.cumsum(is_held) - 1)[codes]
    return np.unique(codes, return_inverse=True)


def _pool_empty_ages(sums: Floats, weights: Floats) -> Floats:
    means = ratio(sums, weights, np.nan)
    gappy = (weights == 0).any(axis=-1) & weights.any(axis=-1)
    own, filled = np.stack([sums[gappy], weights[gappy]]), means[gappy]
    wide, reach = own.copy(), 0
    while np.isnan(filled).any():
        reach += 1
        wide[..., reach:] += own[..., :-reach]
        wide[..., :-reach] += own[..., reach:]
        filled = np.where(np.isnan(filled), ratio(wide[0], wide[1], np.nan), filled)
    means[gappy] = filled
    return means
