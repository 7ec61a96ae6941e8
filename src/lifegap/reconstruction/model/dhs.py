"""What the DHS standard deviations alone say about mu_dhs and sigma_dhs.

With sigma_dhs integrated out, mu_dhs has a known density in each period, but an awkward one: flat without a
survey, a spike with one, Cauchy-like with two. Its tabulated quantiles turn each into a standard normal.
"""

import numpy as np
from scipy.special import gammaincc, gammainccinv, ndtri

from lifegap.reconstruction.model import Array, Priors

# One survey gives a gamma distribution of shape 0, which SciPy reaches only as a limit.
SMALLEST_SHAPE = 1e-9
# Normal scores stay well inside this, so the periods' tables can lie side by side on one axis.
SCORE_LIMIT = 50.0


class DhsBlock:
    """The posterior of mu_dhs and sigma_dhs given the surveys, period by period."""

    def __init__(self, dhs_sd: Array, priors: Priors) -> None:
        self.priors = priors
        self.surveys = [_informative(row) for row in dhs_sd]
        self.offsets = 2 * SCORE_LIMIT * np.arange(len(dhs_sd))
        tables = [self._quantiles(surveys) for surveys in self.surveys]
        self.scores = np.concatenate([z + shift for (z, _), shift in zip(tables, self.offsets, strict=True)])
        self.values = np.concatenate([values for _, values in tables])
        self.slopes = np.concatenate([np.gradient(values, z) for z, values in tables])

    def mu_dhs(self, scores: Array) -> tuple[Array, Array]:
        """mu_dhs at standard normal scores [..., period], and its derivative."""
        places = np.minimum(np.maximum(scores, 1 - SCORE_LIMIT), SCORE_LIMIT - 1) + self.offsets
        return np.interp(places, self.scores, self.values), np.interp(places, self.scores, self.slopes)

    def draw_sigma_dhs(self, mu_dhs: Array, rng: np.random.Generator) -> Array:
        """Exact draws given mu_dhs [..., period]: the precision is a truncated gamma."""
        uniform = 1 - rng.random(mu_dhs.shape)
        draws = self.priors.sigma_dhs * uniform
        for t, surveys in enumerate(self.surveys):
            if surveys.size:
                shape, rate, tail = self._gamma(surveys, mu_dhs[..., t])
                draws[..., t] = np.sqrt(rate / gammainccinv(shape, uniform[..., t] * tail))
        return draws

    def _gamma(self, surveys: Array, mu_dhs: Array) -> tuple[float, Array, Array]:
        """Shape and rate of the precision given mu_dhs, and the share of it that the prior allows."""
        shape = max((surveys.size - 1) / 2, SMALLEST_SHAPE)
        rate = np.maximum(surveys.size * (surveys.var() + (mu_dhs - surveys.mean()) ** 2) / 2, 1e-300)
        return shape, rate, gammaincc(shape, rate / self.priors.sigma_dhs**2)

    def _quantiles(self, surveys: Array) -> tuple[Array, Array]:
        """Normal scores, and the values of mu_dhs that have them."""
        edges = self._grid(surveys)
        mass = np.diff(edges)
        if surveys.size:
            shape, rate, tail = self._gamma(surveys, edges[:-1] + mass / 2)
            mass *= tail * (rate.min() / rate) ** shape
        mass /= mass.sum()
        # Summing from the nearer end keeps both tails accurate.
        below, above = np.cumsum(mass)[:-1], np.cumsum(mass[::-1])[::-1][1:]
        scores = np.where(below < above, 1, -1) * ndtri(np.maximum(np.minimum(below, above), 1e-300))
        rising = np.diff(scores, prepend=-np.inf) > 1e-9
        values = edges[1:-1][rising]
        return np.r_[1 - SCORE_LIMIT, scores[rising], SCORE_LIMIT - 1], np.r_[values[0], values, values[-1]]

    def _grid(self, surveys: Array) -> Array:
        """Even cells, with finer ones at both ends of the prior and around the surveys' mean."""
        upper = self.priors.mu_dhs
        near = upper * np.geomspace(1e-7, 1, 500)
        centre = surveys.mean() if surveys.size else 0.0
        edges = np.r_[np.linspace(0, upper, 501), near, upper - near, centre - near, centre + near]
        return np.unique(np.clip(edges, 0, upper).round(12))


def _informative(row: Array) -> Array:
    """A period's surveys. If all are equal they count once, as otherwise the posterior is improper."""
    surveys = row[~np.isnan(row)]
    return surveys[:1] if surveys.size and np.ptp(surveys) < 1e-9 else surveys
