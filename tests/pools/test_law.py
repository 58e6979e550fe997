"""The pooled model's figures, against a list of every outcome of its tables."""

from dataclasses import replace

import numpy as np
import pytest

from compiler.model.discrete import Event, Pin
from compiler.model.layout import Symmetric
from compiler.pools import law as law_module
from compiler.pools.marking import given_event, law_around, quantile
from compiler.pools.pre_pass import prepass
from tests.pools.pooled_books import loan, outcomes, pooled, random_lgd

MIXED = [
    *(loan(f"n{k}", f"g{k % 2}", 1 + k / 7, 0.1) for k in range(12)),
    loan("giant", "g1", 5000, 0.001),
    loan("x1", "g0", 9, borrower="X"),
    {**random_lgd("x2", "g1", 8, 0.5, 0.2), "borrower": "X"},
]
SECTORS = {
    "factors": ["a", "b"],
    "factor_correlation": [[1, 0.5], [0.5, 1]],
    "obligors": [
        {"id": f"n{k}", "group": f"g{k % 2}", "exposure": 1 + k / 9, "pd": 0.1, "loadings": {"aab"[k % 3]: 0.5}}
        for k in range(18)
    ],
}


def listed(model, event):
    found = outcomes(model)
    losses, probabilities = np.array(list(found), dtype=float), np.array(list(found.values()))
    totals = losses.sum(axis=1)
    inside = (totals >= event.low) & (totals <= (np.inf if event.high is None else event.high))
    weights = probabilities * inside * np.where(totals == event.low, event.tie, 1)
    means = weights @ losses / weights.sum()
    return weights.sum(), means, np.sqrt(weights @ (losses - means) ** 2 / weights.sum())


@pytest.mark.parametrize("event", [Event(18), Event(16, tie=0.3), Event(12, 15)])
@pytest.mark.parametrize("book", [MIXED, SECTORS], ids=["mixed", "sectors"])
def test_the_figures_equal_enumeration(book, event):
    model = pooled(book, step=4.0, unit=1.0)
    probability, means, sigmas = listed(model, event)
    given = given_event(law_around(model, event.high or event.low), event, spread=True).given
    assert given.probability == pytest.approx(probability, rel=1e-8)
    assert given.means == pytest.approx(means, rel=1e-7)
    assert given.sigmas == pytest.approx(sigmas, rel=1e-6)


def test_the_quantile_and_its_tie_fill_alpha():
    model = pooled(MIXED, step=4.0, unit=1.0)
    cell, tie = quantile(law_around(model, 60), 0.01)
    assert listed(model, Event(cell, tie=tie))[0] == pytest.approx(0.01, rel=1e-8)


def test_the_sampled_shape_has_the_spread_of_the_tail_and_holds_the_rare_giant():
    model = replace(pooled(MIXED, step=4.0, unit=1.0), pin=Pin(18, Event(18)))
    _, means, sigmas = listed(model, Event(18))
    shape = prepass(model).shape
    assert shape.losses.sum(axis=1).min() >= 18
    assert np.sqrt(shape.weights @ (shape.losses - means) ** 2) == pytest.approx(sigmas, rel=0.05)


def test_a_sample_of_factor_values_is_within_its_stated_error(monkeypatch):
    model, event = pooled(SECTORS, step=4.0, unit=1.0, layout=Symmetric(6, 4.0)), Event(22)
    exact = given_event(law_around(model, 22), event, spread=False)
    monkeypatch.setattr(law_module, "_MOST_LISTED", 1)
    sampled = given_event(law_around(model, 22), event, spread=False)
    assert exact.error == 0 < sampled.error < 0.002 * exact.given.means.sum()
    assert sampled.given.means == pytest.approx(exact.given.means, abs=sampled.error)
    assert sampled.given.probability == pytest.approx(exact.given.probability, abs=sampled.probability_error)
