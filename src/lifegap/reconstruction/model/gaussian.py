"""Given its standard deviations the model is linear and Gaussian: integrate out, or draw, all its effects.

The effects are eliminated from the most local to the most shared, so the cost is linear in countries:

1. b = beta - mu_beta, a block of components for each country and period;
2. u, a block of ages for each country;
3. the shared effects g[t] = (mu_beta[t], v[t]), one block in all.

The leading axis k of every array is a batch of values of the standard deviations. The data ride along as
one more column beside g, with coefficient -1, so that one product updates precisions and means together.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dtrtri

from lifegap.errors import InputError
from lifegap.reconstruction.model import Array, ModelInputs, second_differences

LARGEST_WEIGHT = 1e8
TOO_PRECISE = (
    "The model's equations cannot be solved in double precision: log_mx_sd and components_sd are too small, "
    "or the components too large."
)


class Scales(NamedTuple):
    """The standard deviations of the Gaussian effects, or a gradient with respect to them."""

    sigma_beta: Array  # [k, period, component]
    sigma_u: Array  # [k, age]
    sigma_mu: Array  # [k, component]
    mu_dhs: Array  # [k, period]


class Elimination(NamedTuple):
    """Each level's distribution given the levels above it."""

    log_likelihood: Array  # [k], up to a constant
    b_covariance: Array  # [k, country, period, component, component]
    b_slope: Array  # [k, country, period, component, (u, g[t], data)]; b has mean -slope @ (u, g[t], -1)
    u_root: Array  # [k, country, age, age]; u has covariance root @ root.T
    u_link: Array  # [k, country, age, (g, data)]; u has mean -root @ link @ (g, -1)
    g_root: Array  # [k, g, g]
    g_mean: Array  # [k, g]


class GaussianBlock:
    """The sums over the data that do not depend on the standard deviations, and what follows from them."""

    def __init__(self, inputs: ModelInputs) -> None:
        self.inputs = inputs
        self.periods, self.countries, self.ages = inputs.log_mx.shape
        self.components = inputs.components.shape[1]
        observed = ~np.isnan(inputs.log_mx)
        variance = inputs.log_mx_sd[..., None] ** 2 + inputs.components_sd**2
        self.weight = np.where(observed, 1 / variance, 0).swapaxes(0, 1)
        if self.weight.max() > LARGEST_WEIGHT:
            raise InputError(TOO_PRECISE)
        data = np.where(observed, inputs.log_mx, 0).swapaxes(0, 1)

        fixed = np.column_stack([np.eye(self.ages), inputs.components, np.ones(self.ages)])
        design = np.concatenate([np.broadcast_to(fixed, data.shape[:2] + fixed.shape), data[..., None]], -1)
        # Rows (mu_beta, v, data) of the normal equations of each country and period; b shares mu_beta's.
        self.shared_rows = (design[..., self.ages :].mT * self.weight[:, :, None]) @ design
        self.b_rows = np.ascontiguousarray(self.shared_rows[:, :, : self.components])
        self.b_gram = self.b_rows[..., self.ages : -2].copy()
        self.b_gram_first = np.ascontiguousarray(self.b_gram.transpose(2, 3, 0, 1))[:, :, None]
        self.b_columns = self.b_rows[..., self.ages :].mT.copy()
        self.u_rows = -self.b_rows[..., : self.ages].reshape(self.countries, -1, self.ages).mT.copy()
        self.u_weight = self.weight.sum(axis=1)
        steps = second_differences(self.periods)
        self.walk_precision = steps.T @ steps

    def eliminate(self, scales: Scales) -> Elimination:
        """Integrate out b, then u, then g."""
        T, C, A, J = self.periods, self.countries, self.ages, self.components
        K = len(scales.sigma_u)
        b_precision = np.repeat(self.b_gram_first, K, axis=2)
        for j in range(J):
            b_precision[j, j] += scales.sigma_beta[:, None, :, j] ** -2
        b_covariance, b_log_det = _invert_small(b_precision)
        b_slope = b_covariance @ self.b_rows
        rows = self.b_columns @ b_slope
        np.subtract(self.shared_rows, rows, out=rows)

        u_precision = self.u_rows @ b_slope.reshape(K, C, T * J, -1)[..., :A]
        _diagonal(u_precision)[...] += self.u_weight + scales.sigma_u[:, None] ** -2
        u_root, u_log_det = _covariance_root(u_precision)
        cross = np.empty((K, C, A, T * (J + 1) + 1))
        cross[..., :-1] = rows[..., :-1, :A].reshape(K, C, -1, A).mT
        cross[..., -1] = np.ones(T) @ rows[..., -1, :A]
        u_link = u_root.mT @ cross

        by_period = (np.ones(C) @ rows.reshape(K, C, -1)).reshape(K, T, J + 2, -1)[..., A:]
        stacked = u_link.reshape(K, C * A, -1)
        reduced = self._shared_equations(by_period, scales) - stacked.mT @ stacked
        g_root, g_log_det = _covariance_root(reduced[:, :-1, :-1])
        whitened = g_root.mT @ reduced[:, :-1, -1:]

        misfit = reduced[:, -1, -1] - (whitened**2).sum(axis=(1, 2))
        log_det = b_log_det.sum(axis=(1, 2)) + u_log_det.sum(axis=1) + g_log_det
        # Chains magnify rounding, so another order of adding up would give other draws.
        prior_log_det = sum(
            count * np.log(scale**2).reshape(K, -1).sum(axis=1)
            for count, scale in zip((C, C, T, 1), scales, strict=True)
        )
        log_likelihood = -0.5 * (misfit + log_det + prior_log_det)
        return Elimination(
            log_likelihood, b_covariance, b_slope, u_root, u_link, g_root, (g_root @ whitened)[..., 0]
        )

    def _shared_equations(self, by_period: Array, scales: Scales) -> Array:
        """The normal equations of (g, data) before u is eliminated, with the priors of mu_beta and v."""
        T, J = self.periods, self.components
        K, size = len(by_period), T * (J + 1)
        precision = np.zeros((K, T, J + 1, T, J + 1))
        np.einsum("ktitj->ktij", precision)[...] = by_period[..., :-1, :-1]
        walk = np.einsum("ksjtj->kjst", precision[:, :, :J, :, :J])
        walk += (scales.sigma_mu**-2)[..., None, None] * self.walk_precision
        _diagonal(precision[:, :, J, :, J])[...] += scales.mu_dhs**-2
        equations = np.zeros((K, size + 1, size + 1))
        equations[:, :-1, :-1] = precision.reshape(K, size, size)
        equations[:, :-1, -1] = by_period[..., :-1, -1].reshape(K, size)
        equations[:, -1, -1] = by_period[..., -1, -1].sum(axis=1)
        return equations

    def gradient(self, scales: Scales) -> Scales:
        """The gradient of the log likelihood: for n effects x with SD s, (sum E[x^2] / s^2 - n) / s."""
        T, C, A, J = self.periods, self.countries, self.ages, self.components
        levels = self.eliminate(scales)
        K, size = levels.g_mean.shape
        # The second moments of (g, -1) are root @ root.T, with the mean as a last column.
        root = np.zeros((K, size + 1, size + 1))
        root[:, :-1, :-1], root[:, :-1, -1], root[:, -1, -1] = levels.g_root, levels.g_mean, -1
        g_moments = root @ root.mT
        u_slope = levels.u_root @ levels.u_link
        minus_ug = (u_slope.reshape(K, C * A, -1) @ g_moments).reshape(u_slope.shape)
        u_moments = levels.u_root @ levels.u_root.mT + minus_ug @ u_slope.mT

        own = np.column_stack([np.arange(size).reshape(T, J + 1), np.full(T, size)])
        on_u, on_g = levels.b_slope[..., :A], levels.b_slope[..., A:]
        flat = on_u.reshape(K, C, T * J, A)
        through_u = np.einsum("kcia,kcia->ki", flat @ u_moments, flat).reshape(K, T, J)
        mixed = on_u @ minus_ug[..., own].swapaxes(2, 3)
        through_g = on_g @ g_moments[:, None, own[:, :, None], own[:, None, :]] - 2 * mixed
        b_squares = (
            np.einsum("kctjj->ktj", levels.b_covariance)
            + through_u
            + np.einsum("kctji,kctji->ktj", through_g, on_g)
        )
        by_period = g_moments[:, :-1, :-1].reshape(K, T, J + 1, T, J + 1)
        squares = (
            b_squares,
            np.einsum("kcaa->ka", u_moments),
            np.einsum("ksjtj,st->kj", by_period[:, :, :J, :, :J], self.walk_precision),
            _diagonal(by_period[:, :, J, :, J]),
        )
        terms = zip(squares, scales, (C, C, T, 1), strict=True)
        return Scales(*((square / scale**2 - count) / scale for square, scale, count in terms))

    def draw(self, scales: Scales, rng: np.random.Generator) -> dict[str, Array]:
        """One exact joint draw of every effect, and of log m, for each value of the standard deviations."""
        T, C, A, J = self.periods, self.countries, self.ages, self.components
        levels = self.eliminate(scales)
        K, size = levels.g_mean.shape
        g = levels.g_mean + (levels.g_root @ rng.standard_normal((K, size, 1)))[..., 0]
        pull = levels.u_link @ np.column_stack([g, -np.ones(K)])[:, None, :, None]
        u = (levels.u_root @ (rng.standard_normal((K, C, A, 1)) - pull))[..., 0]
        g = g.reshape(K, T, J + 1)

        above = np.full((K, C, T, A + J + 2, 1), -1.0)
        above[..., :A, 0], above[..., A:-1, 0] = u[:, :, None], g[:, None]
        noise = np.linalg.cholesky(levels.b_covariance) @ rng.standard_normal((K, C, T, J, 1))
        beta = g[:, :, None, :J] + (noise - levels.b_slope @ above)[..., 0].swapaxes(1, 2)
        expected = beta @ self.inputs.components.T + u[:, None] + g[:, :, J, None, None]
        log_mx = self._draw_log_mx(expected, rng)
        return {"log_mx": log_mx, "beta": beta, "u": u, "v": g[..., J], "mu_beta": g[..., :J]}

    def _draw_log_mx(self, expected: Array, rng: np.random.Generator) -> Array:
        """Pull each cell from its expectation towards its input; a missing input does not pull."""
        spread = self.inputs.components_sd
        share = np.ascontiguousarray(self.weight.swapaxes(0, 1)) * spread**2
        mean = expected * (1 - share) + share * np.nan_to_num(self.inputs.log_mx)
        return mean + spread * np.sqrt(1 - share) * rng.standard_normal(expected.shape)


def _diagonal(matrices: Array) -> Array:
    """A writable view of the diagonals."""
    return np.einsum("...ii->...i", matrices)


def _invert_small(work: Array) -> tuple[Array, Array]:
    """Inverses [..., j, j] and log determinants of matrices [j, j, ...], which are overwritten.

    Gauss-Jordan across the batch beats LAPACK on 3 by 3.
    """
    determinant = 1.0
    for i in range(len(work)):
        pivot, column = work[i, i].copy(), work[:, i].copy()
        determinant = determinant * pivot
        work[:, i] = 0
        work[i, i] = 1
        row = work[i] / pivot
        work -= column[:, None] * row
        work[i] = row
    return work.transpose(2, 3, 4, 0, 1).copy(), np.log(determinant)


def _covariance_root(precision: Array) -> tuple[Array, Array]:
    """R with R @ R.T the inverse of each precision, and the precision's log determinant."""
    try:
        factor = np.linalg.cholesky(precision)
    except np.linalg.LinAlgError:
        raise InputError(TOO_PRECISE) from None
    log_det = 2 * np.log(factor.diagonal(0, -2, -1)).sum(axis=-1)
    # NumPy has no batched triangular inverse. The transposes are in Fortran order, so LAPACK works in place.
    for upper in factor.reshape(-1, *factor.shape[-2:]).mT:
        dtrtri(upper, 0, 0, 1)  # not lower, no unit diagonal, overwrite; keywords would double its time
    return factor.mT, log_det
