"""The continuous model by quadrature and convolution, sharing no code with the compiler's model."""

import itertools
from typing import NamedTuple

import numpy as np
from scipy import stats


class Truth(NamedTuple):
    threshold: float
    figures: np.ndarray  # the contributions, or the VaR alone


def conditional_pds(portfolio, step):
    """The weights of an even grid of the factors, and each row's PD there."""
    values, vectors = np.linalg.eigh(portfolio.factors.correlation)
    root = vectors[:, values > 1e-9] * np.sqrt(values[values > 1e-9])
    freedom = portfolio.factors.degrees_of_freedom
    axis = np.arange(-7.5, 7.5 + step / 2, step)
    scores = np.array(list(itertools.product(axis, repeat=root.shape[1] + (freedom is not None))))
    scores = scores[(scores**2).sum(axis=1) <= 7.5**2]
    weights = np.exp(-(scores**2).sum(axis=1) / 2)
    barrier = stats.norm.ppf(portfolio.pd)
    if freedom is not None:
        quantile = np.where(np.isfinite(barrier), stats.t.ppf(portfolio.pd, freedom), barrier)
        barrier = np.sqrt(stats.chi2.ppf(stats.norm.cdf(scores[:, -1:]), freedom) / freedom) * quantile
    systematic = scores[:, : root.shape[1]] @ (portfolio.loadings @ root).T
    return weights / weights.sum(), stats.norm.cdf((barrier - systematic) / np.sqrt(1 - portfolio.rho))


def by_enumeration(portfolio, step=0.4):
    """For a few loans with any exposures."""
    weights, pds = conditional_pds(portfolio, step)
    owner = np.arange(len(portfolio.ids)) if portfolio.borrower_index is None else portfolio.borrower_index
    chances = np.ones((len(weights), 1))
    for row in np.unique(owner, return_index=True)[1]:
        chances = np.hstack([chances * (1 - pds[:, [row]]), chances * pds[:, [row]]])
    patterns = np.arange(chances.shape[1])[:, None] >> owner & 1
    losses = (patterns * portfolio.exposure) @ np.eye(len(portfolio.groups))[portfolio.group_index]
    mass = weights @ chances
    return _truth(portfolio.settings, losses.sum(axis=1).round(6), mass, mass[:, None] * losses)


def by_convolution(portfolio, step=0.05):
    """For whole exposures, through the discrete Fourier transform of the loss given the factors."""
    weights, pds = conditional_pds(portfolio, step)
    size = int(portfolio.exposure.sum()) + 1
    kinds, first, counts = np.unique(
        np.column_stack([portfolio.group_index, portfolio.exposure, portfolio.pd, portfolio.loadings]),
        axis=0,
        return_index=True,
        return_counts=True,
    )
    total, slopes = 1.0, [0.0] * len(portfolio.groups)
    for (group, exposure), row, count in zip(kinds[:, :2], first, counts, strict=True):
        defaulted = pds[:, [row]] * np.exp(-2j * np.pi * exposure * np.fft.rfftfreq(size))
        one = 1 - pds[:, [row]] + defaulted
        total = total * one**count
        slopes[int(group)] = slopes[int(group)] + count * exposure * defaulted / one
    mass, *sums = (np.fft.irfft(weights @ (total * factor), size) for factor in (1.0, *slopes))
    return _truth(portfolio.settings, np.arange(size), mass, np.array(sums).T)


def _truth(settings, totals, mass, sums):
    v = settings.threshold
    if v is None:
        alpha, order = 1 - settings.confidence, np.argsort(-totals)
        v = totals[order][np.argmax(np.cumsum(mass[order]) > alpha * (1 + 1e-9))]
    if settings.measure == "var":
        return Truth(v, np.array([v]))
    marks = 1.0 * (totals >= v)
    if settings.measure == "var-contributions":
        marks = 1.0 * (abs(totals - v) <= settings.band + 1e-9)
    if settings.measure == "es":
        marks[totals == v] = (alpha - mass[totals > v].sum()) / mass[totals == v].sum()
    return Truth(v, marks @ sums / (marks @ mass))
