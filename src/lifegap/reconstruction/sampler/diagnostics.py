"""Rank-normalized R-hat and bulk effective sample size (Vehtari et al. 2021) for every parameter."""

import itertools
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from scipy.fft import irfft, next_fast_len, rfft
from scipy.special import ndtri

from lifegap.errors import InputError
from lifegap.reconstruction.model import DIMENSIONS, Array, ModelInputs

MEASURES = ("mean", "sd", "rhat", "ess_bulk")
BATCH = 16


class ConvergenceError(InputError):
    """The chains reached their limit without meeting the thresholds."""


def rhat_and_ess(draws: Array) -> tuple[Array, Array]:
    """R-hat and bulk ESS of draws [chain, draw, ...], flattened over the parameter's own axes.

    These equal ArviZ's `rhat(method="rank")` and `ess(method="bulk")`, as a test holds. ArviZ takes one parameter
    after another, which cost as much as the sampling.
    """
    chains, length = draws.shape[:2]
    half = length // 2
    columns = draws.reshape(chains, length, -1)
    count = 2 * half * chains
    # Blom's scores at every whole and half rank: tied draws share their mean rank.
    scores = ndtri((np.arange(2, 2 * count + 1) / 2 - 3 / 8) / (count + 1 / 4))
    rhat, ess = np.full((2, columns.shape[-1]), np.nan)
    usable = np.flatnonzero(np.isfinite(columns).all(axis=(0, 1)) & (np.ptp(columns, axis=(0, 1)) > 0))
    for start in range(0, len(usable), BATCH):
        batch = usable[start : start + BATCH]
        series = np.moveaxis(columns[..., batch], -1, 0)
        series = np.concatenate([series[..., :half], series[..., -half:]], axis=-1).reshape(len(batch), count)
        median = np.sort(series, axis=1)[:, count // 2 - 1 : count // 2 + 1].mean(
            axis=1, keepdims=True, dtype=float
        )
        bulk, folded = (
            _normal_scores(values, scores).reshape(len(batch), 2 * chains, half)
            for values in (series, np.abs(series - median))
        )
        rhat[batch], ess[batch] = np.maximum(_rhat(bulk), _rhat(folded)), _ess(bulk)
    return rhat, ess


def _rhat(draws: Array) -> Array:
    """Of draws [..., chain, draw]."""
    n, means = draws.shape[-1], draws.mean(axis=-1)
    within = ((np.vecdot(draws, draws) - n * means**2) / (n - 1)).mean(axis=-1)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.sqrt(means.var(axis=-1, ddof=1) / within + (n - 1) / n)


def _ess(draws: Array) -> Array:
    """Of draws [parameter, chain, draw], by Geyer's (1992) initial monotone sequence of paired autocorrelations."""
    count, chains, n = draws.shape
    means, size = draws.mean(axis=-1, keepdims=True), next_fast_len(2 * n, real=True)
    spectrum = rfft(draws - means, size)
    autocovariance = irfft((spectrum.real**2 + spectrum.imag**2).mean(axis=1), size)[:, :n] / n
    variance = autocovariance[:, :1]
    rho = 1 - (variance * n / (n - 1) - autocovariance) / (variance + means.var(axis=1, ddof=1))
    rho[:, 0] = 1
    pairs = rho[:, : 2 * max((n - 1) // 2, 1)].reshape(count, -1, 2).sum(axis=-1)
    # The sum stops at the first pair that is not positive, or at the last, whose even term alone may still count.
    stop, rows = np.column_stack([pairs[:, :-1] <= 0, np.ones(count, bool)]).argmax(axis=1), np.arange(count)
    summed = np.where(np.arange(pairs.shape[1]) < stop[:, None], np.minimum.accumulate(pairs, axis=1), 0)
    even = np.where(pairs[rows, stop] >= 0, rho[rows, 2 * stop], np.maximum(rho[rows, 2 * stop], 0))
    return chains * n / np.maximum(2 * summed.sum(axis=1) + even - 1, 1 / np.log10(chains * n))


def _normal_scores(series: Array, scores: Array) -> Array:
    """Each row's values replaced by the scores of their ranks."""
    rows, count = series.shape
    order, ordered = _in_order(series)
    ranked = np.tile(scores[::2], rows)
    is_repeated = np.column_stack([ordered[:, 1:] == ordered[:, :-1], np.zeros(rows, bool)])
    if (tied := np.flatnonzero(is_repeated)).size:
        opens = np.append(True, np.diff(tied) > 1)
        first, last = tied[opens] % count, tied[np.append(opens[1:], True)] % count + 1
        ranked[tied] = ranked[tied + 1] = scores[first + last][np.cumsum(opens) - 1]
    result = np.empty(series.size)
    result[order.ravel()] = ranked
    return result.reshape(rows, count)


def _in_order(series: Array) -> tuple[np.ndarray, Array]:
    """The flat places of each row's values from the least up, and those values."""
    rows, count = series.shape
    # Sorting is several times quicker than `argsort`, so each value carries its place in its last bits.
    free, row_start = np.int64(2 ** count.bit_length() - 1), count * np.arange(rows)[:, None]
    marked = series.astype(float).view(np.int64) & ~free | np.arange(count)
    order = (np.sort(marked.view(float), axis=1).view(np.int64) & free) + row_start
    ordered = series.take(order)
    if (ordered[:, 1:] < ordered[:, :-1]).any():  # some differ only in those bits
        order = np.argsort(series, axis=1) + row_start
        ordered = series.take(order)
    return order, ordered


def diagnose(parameters: Mapping[str, Array], inputs: ModelInputs) -> pd.DataFrame:
    """One row for each scalar: `parameter`, `cell` (its labels), `mean`, `sd`, `rhat` and `ess_bulk`."""
    measures = [
        (
            draws.mean(axis=(0, 1), dtype=float).ravel(),
            draws.std(axis=(0, 1), dtype=float, ddof=1).ravel(),
            *rhat_and_ess(draws),
        )
        for draws in parameters.values()
    ]
    return label_cells(parameters, inputs).assign(**dict(zip(MEASURES, np.hstack(measures), strict=True)))


def label_cells(names: Iterable[str], inputs: ModelInputs) -> pd.DataFrame:
    """The columns `parameter` and `cell`, such as `beta` and `1980/ALB/1`."""
    rows = [
        (name, "/".join(map(str, cell)))
        for name in names
        for cell in itertools.product(*(inputs.coordinates[axis] for axis in DIMENSIONS[name]))
    ]
    return pd.DataFrame(rows, columns=["parameter", "cell"])


def misses(table: pd.DataFrame, max_rhat: float, min_ess: float) -> pd.DataFrame:
    """The rows that miss a threshold, worst first. A diagnostic that is NaN is a miss."""
    passed = (table["rhat"] < max_rhat) & (table["ess_bulk"] >= min_ess)
    return table[~passed].sort_values(["rhat", "ess_bulk"], ascending=[False, True], na_position="first")


def describe_misses(missed: pd.DataFrame, shown: int = 5) -> str:
    """The worst rows, as a phrase for an error message."""
    return "; ".join(
        f"{row.parameter}[{row.cell}] (R-hat {row.rhat:.3f}, ESS {row.ess_bulk:.0f})"
        for row in missed.head(shown).itertuples()
    )
