"""Hold the classical methods' error estimates against exact figures, on random books of hard shapes.

Each book has whole-number exposures, small enough for an exact method under a large budget. It is then evaluated with
the exact methods, or the list of the factors' values, withheld. `python -m benchmarks.classical accuracy`.
`times` instead times the continuous figures of large books.
"""

import math
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.publishing import markdown_table, publish
from compiler.model import discrete_model
from compiler.model.book import Book, continuous_book, discrete_book
from compiler.model.construction import independent_loadings
from compiler.model.evaluation import QUICK, evaluate
from compiler.model.figures import Figures, Question
from compiler.model.method import Method
from compiler.model.methods import Methods
from compiler.model.refinement import Refinement
from compiler.model.tilting import Aim
from compiler.portfolio import load_portfolio
from compiler.portfolio.types import Factors, Portfolio, Settings
from runtime.support.arrays import Floats
from runtime.support.console import silent
from runtime.support.meter import Meter

BOOKS = 24  # of each shape
_EXACT_BUDGET = 1.5e9

_SECTORS = "12 to 40 loans in three sectors, with sampled factors"
_Random = np.random.Generator


def _lognormal(random: _Random, count: int, total: float, spread: float) -> Floats:
    sizes = np.exp(random.normal(0, spread, count))
    exposures: Floats = np.ceil(sizes * total / sizes.sum())
    return exposures


SHAPES: dict[str, Callable[[_Random], Floats]] = {
    "10 to 60 irregular loans": lambda r: _lognormal(r, int(r.integers(10, 60)), 1e6, r.uniform(0.3, 1.5)),
    "100 to 600 irregular loans": lambda r: _lognormal(r, int(r.integers(100, 600)), 6e4, r.uniform(0.3, 2)),
    "Equal loans and an odd one": lambda r: np.append(np.full(r.integers(50, 1500), 20), 7),
    "Round amounts and a few odd ones": lambda r: np.append(100 * r.integers(1, 6, 150), r.integers(1, 500, 3)),
    "Three dominant loans": lambda r: np.append(_lognormal(r, 80, 2e4, 1), r.integers(10_000, 40_000, 3)),
    _SECTORS: lambda r: _lognormal(r, int(r.integers(12, 40)), 150, 0.7),
}


class _Inexact(Methods):
    def exact(self, reach: int, states: float) -> Method | None:
        return super().exact(reach, states) if reach < 10 else None


class _Sampling(Methods):
    def listed(self, aim: Aim, reach: int, frequency: float = math.inf) -> None:
        return None


def random_book(shape: str, seed: int) -> tuple[Book, Question]:
    """With 1 to 6 groups, at 90% to 99.99%. One in four has 16 factor values, and one in three a threshold."""
    random = np.random.default_rng(seed)
    exposures = SHAPES[shape](random)
    level, rho, groups = random.uniform(-6, -3), random.choice([0, 0.03, 0.12, 0.24, 0.6]), random.integers(1, 7)
    pds = np.exp(level + 0.5 * random.integers(-2, 3, len(exposures)))
    rows: list[dict[str, Any]] = [
        {"group": f"g{k % groups}", "exposure": float(exposure), "pd": float(pd), "rho": float(rho)}
        for k, (exposure, pd) in enumerate(zip(exposures, pds, strict=True))
    ]
    document = {"obligors": rows, "confidence": float(random.choice([0.9, 0.99, 0.999, 0.9999]))}
    if shape == _SECTORS:
        correlation = np.where(np.eye(3), 1, random.choice([0, 0.3, 0.7]))
        document |= {"factors": list("xyz"), "factor_correlation": correlation.tolist()}
        for k, row in enumerate(rows):
            row |= {"sector": "xyz"[k % 3], "rho": float(np.clip(rho, 0.1, 0.4))}
    portfolio = load_portfolio(document)
    book = continuous_book(portfolio, independent_loadings(portfolio))
    if seed % 4 == 0:
        book = discrete_book(discrete_model(portfolio, 4, 4.5, book.unit))
    question = Question.of(book)
    if seed % 3 == 0:
        question = replace(question, alpha=None, threshold=evaluate(book, budget=QUICK / 10).threshold)
    return book, question


def errors(found: Figures, exact: Figures) -> Floats:
    """The true errors and their estimates, as shares of the CVaR: contributions and totals of both measures, and v."""
    assert found.tail and found.shortfall and exact.tail and exact.shortfall
    pairs = []
    for rough, right in ((found.tail, exact.tail), (found.shortfall, exact.shortfall)):
        gap = rough.means - right.means
        pairs += [(np.abs(gap).max(), rough.error), (abs(gap.sum()), rough.total_error)]
    pairs.append((abs(found.threshold - exact.threshold), found.threshold_error))
    shares: Floats = np.array(pairs).T / exact.tail.means.sum()
    return shares


def trial(shape: str, seed: int) -> Floats | None:
    """None if no exact method affords the book."""
    book, question = random_book(shape, seed)
    exact = evaluate(book, budget=_EXACT_BUDGET, spread=False, question=question)
    if exact.approximations:
        return None
    methods = (_Sampling if shape == _SECTORS else _Inexact)(book, QUICK)
    return errors(Refinement(methods, question, False, Meter(silent, "", math.inf)).figures(), exact)


def large_book(loans: int, sectors: int) -> Portfolio:
    """In 10 groups at 99.9%, with a PD for every loan and the Basel formula's rho."""
    random = np.random.default_rng(0)
    pds = np.exp(random.normal(-4.5, 1, loans)).clip(3e-4, 0.3)
    groups, loadings = random.integers(0, 10, loans), np.zeros((loans, sectors))
    loadings[np.arange(loans), groups % sectors] = np.sqrt(0.12 + 0.12 * np.exp(-50 * pds))
    exposures = (1e4 * np.exp(random.normal(0, 1.2, loans))).round(2)
    factors = Factors(tuple(map(str, range(sectors))), 0.5 + 0.5 * np.eye(sectors))
    names = tuple(map(str, range(loans))), tuple(map(str, range(10)))
    return Portfolio(*names, groups, exposures, pds, loadings, factors, Settings(confidence=0.999))


def times() -> None:
    rows = []
    for loans, sectors in ((3000, 1), (10**5, 1), (10**6, 1), (10**5, 5)):
        portfolio, start = large_book(loans, sectors), time.process_time()
        tail = evaluate(continuous_book(portfolio, independent_loadings(portfolio))).tail
        assert tail
        rows.append(
            [f"{loans:,}", sectors, f"{time.process_time() - start:.1f}", f"{tail.error / tail.means.sum():.4%}"]
        )
    header = ["Loans", "Factors", "CPU seconds", "Estimated error of a contribution / CVaR"]
    publish("times", markdown_table(header, rows[1:]), "reference.md")  # The first book only loads the compiled loops.


def accuracy() -> None:
    header = ["Shape", "Books", "An estimate exceeded", "Median error", "Largest", "Median estimate", "Largest"]
    rows = []
    for shape in SHAPES:
        found = np.array([each for seed in range(BOOKS) if (each := trial(shape, seed)) is not None])
        exceeded = int((found[:, 0] > found[:, 1] + 1e-8).any(axis=1).sum())
        shares = [f"{f(found[:, side, 0]):.4%}" for side in (0, 1) for f in (np.median, np.max)]
        rows.append([shape, len(found), exceeded, *shares])
    publish("errors", markdown_table(header, rows), "reference.md")


if __name__ == "__main__":
    for study in sys.argv[1:] or ["times", "accuracy"]:
        {"times": times, "accuracy": accuracy}[study]()
