"""Pooled models at a resolution that the test picks, and brute force to hold them against."""

import itertools
from collections import defaultdict

import numpy as np
from scipy import stats

from compiler.model.construction import laid_out
from compiler.model.layout import Symmetric
from compiler.pools.model import Resolution
from compiler.pools.obligors import Obligors
from compiler.pools.pooling import Pooling
from compiler.portfolio import load_portfolio


def loan(name, group, exposure, pd=0.05, rho=0.2, **fields):
    return {"id": name, "group": group, "exposure": exposure, "pd": pd, "rho": rho, **fields}


def random_lgd(name, group, ead, lgd, lgd_sd, pd=0.05, **fields):
    return {"id": name, "group": group, "ead": ead, "lgd": lgd, "lgd_sd": lgd_sd, "pd": pd, "rho": 0.2, **fields}


def pooled(book, step, unit, layout=Symmetric(2, 2.0), cut_share=2.0**-20):  # noqa: B008
    portfolio = load_portfolio(book if isinstance(book, dict) else {"obligors": book}, oracles="pooled")
    base = laid_out(portfolio, layout, unit)
    sizes = portfolio.exposure / (1 if portfolio.count is None else portfolio.count)
    pooling, resolution = Pooling(base, Obligors(base, sizes, unit)), Resolution(unit, 1, step, 2.0**-6, cut_share)
    return pooling.model(pooling.divide(step, resolution.cut), resolution)


def conditional_pd(pd, rho, factor):
    return stats.norm.cdf((stats.norm.ppf(pd) - np.sqrt(rho) * factor) / np.sqrt(1 - rho))


def outcomes(model):
    """{group losses in units: probability}, from every content of every register."""
    grid, groups = model.grid, len(model.portfolio.groups)
    total = defaultdict(float)
    sizes = [*(grid.tops + 1), len(grid.scale_values)]
    for contents in np.array(list(itertools.product(*map(range, sizes)))):
        rows = [contents[-1] * len(d.values) + d.index(contents[None, :-1], grid.tops)[0] for d in grid.drivers]
        law = {(0,) * groups: grid.probability(contents[None])[0]}
        for pool in model.pools:
            law = _added(law, pool.table, rows[pool.driver])
        for single in model.singles:
            chance, defaulted = single.chances[rows[single.driver]], law
            for table in single.losses:
                defaulted = _added(defaulted, table, 0)
            law = {key: (1 - chance) * law.get(key, 0) + chance * defaulted.get(key, 0) for key in {*law, *defaulted}}
        for key, probability in law.items():
            total[key] += probability
    return total


def _added(law, table, row):
    found = defaultdict(float)
    for key, probability in law.items():
        for value, share in enumerate(table.probabilities[row]):
            losses = list(key)
            losses[table.group] += int(table.offsets[row]) + value * table.step
            found[tuple(losses)] += probability * share
    return found
