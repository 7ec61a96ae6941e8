"""The posterior of the standard deviations alone, on axes that suit Hamiltonian Monte Carlo.

The likelihood depends on an SD only through its square, so the SD may take either sign: zero is then an
ordinary point and not the neck of a funnel. Each axis is linear up to the size of the noise, logarithmic
beyond it, and bends smoothly into the upper end of the prior.
"""

from typing import NamedTuple

import numpy as np

from lifegap.reconstruction.model import Array, ModelInputs, Priors
from lifegap.reconstruction.model.dhs import DhsBlock
from lifegap.reconstruction.model.gaussian import GaussianBlock, Scales

# A trajectory that gets this far has diverged; the clip only keeps its arithmetic finite.
FARTHEST = 25.0


class Axes(NamedTuple):
    """Positions [k, axis] translated into standard deviations."""

    sigma: Array
    slope: Array  # of sigma along its axis
    log_prior: Array  # [k]; of the position, and so with the Jacobian and the DHS data
    prior_gradient: Array


class MarginalPosterior:
    """A position is [sigma_beta, sigma_u, sigma_mu] on signed axes, then the normal scores of mu_dhs."""

    def __init__(self, inputs: ModelInputs, priors: Priors) -> None:
        self.gaussian = block = GaussianBlock(inputs)
        self.dhs = DhsBlock(inputs.dhs_sd, priors)
        # How precisely the data measure one effect. A step of the random walk shows in all later periods.
        on_beta = np.einsum("ctjj->tj", block.b_gram) / block.countries
        on_u = block.weight.sum(axis=1).mean(axis=0)
        on_step = on_beta.mean(axis=0) * block.countries * block.periods**3 / 3
        sizes = [on_beta.size, on_u.size, on_step.size]
        self.upper = np.repeat([priors.sigma_beta, priors.sigma_u, priors.sigma_mu], sizes)
        self.noise = (np.concatenate([on_beta.ravel(), on_u, on_step]) + self.upper**-2.0) ** -0.5
        self.signed = sum(sizes)
        self.size = self.signed + block.periods

    def log_density(self, position: Array) -> Array:
        """Up to a constant, at each position [k, axis]."""
        axes = self.axes(position)
        return self.gaussian.eliminate(self._split(axes.sigma)).log_likelihood + axes.log_prior

    def gradient(self, position: Array) -> Array:
        """Of the log density, at each position [k, axis]."""
        axes = self.axes(position)
        parts = self.gaussian.gradient(self._split(axes.sigma))
        return (
            np.hstack([part.reshape(len(position), -1) for part in parts]) * axes.slope + axes.prior_gradient
        )

    def axes(self, position: Array) -> Axes:
        z, scores = (
            np.minimum(np.maximum(position[:, : self.signed], -FARTHEST), FARTHEST),
            position[:, self.signed :],
        )
        free, free_slope = self.noise * np.sinh(z), self.noise * np.cosh(z)
        squeeze = 1 / (1 + (free / self.upper) ** 2)
        sigma, slope = free * np.sqrt(squeeze), free_slope * squeeze**1.5
        bend = np.tanh(z) - 3 * free * free_slope * squeeze / self.upper**2
        mu_dhs, mu_slope = self.dhs.mu_dhs(scores)
        log_prior = np.log(slope).sum(axis=1) - (scores**2).sum(axis=1) / 2
        log_prior[np.abs(z).max(axis=1) == FARTHEST] = -np.inf
        sigma, slope, bend = (
            np.concatenate(own, axis=1) for own in ((sigma, mu_dhs), (slope, mu_slope), (bend, -scores))
        )
        return Axes(sigma, slope, log_prior, bend)

    def scales(self, position: Array) -> Scales:
        """The standard deviations at each position [k, axis]."""
        return self._split(np.abs(self.axes(position).sigma))

    def fold(self, position: Array) -> Array:
        """The same standard deviations, with no negative signs."""
        return np.concatenate([np.abs(position[..., : self.signed]), position[..., self.signed :]], axis=-1)

    def scattered_starts(self, chains: int, rng: np.random.Generator) -> Array:
        """Scattered positions, from well under the noise to several times it."""
        position = rng.uniform(0.1, 2.5, (chains, self.size))
        position[:, self.signed :] -= 1.3
        return position

    def opposed_starts(self) -> Array:
        """Positions that give the countries' differences to u or to the loadings, whole or by component."""
        T, A, J = self.gaussian.periods, self.gaussian.ages, self.gaussian.components
        large_loadings = np.vstack([np.ones(J), np.zeros(J), 1 - np.eye(J)])
        large_u = np.repeat(np.arange(J + 2)[:, None] > 0, A, axis=1)
        large = np.hstack([np.tile(large_loadings, T), large_u, np.ones((J + 2, J))])
        return np.hstack([0.2 + 3.5 * large, np.zeros((J + 2, T))])

    def _split(self, sigma: Array) -> Scales:
        T, A, J = self.gaussian.periods, self.gaussian.ages, self.gaussian.components
        return Scales(
            sigma[:, : T * J].reshape(-1, T, J),
            sigma[:, T * J : T * J + A],
            sigma[:, T * J + A : self.signed],
            sigma[:, self.signed :],
        )
