import itertools
import json
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compiler.design import design
from compiler.model import discretise, expected_loss, prepass, restore
from compiler.model.construction import laid_out
from compiler.model.layout import Stretch, Window, turned_axes
from compiler.portfolio import load_portfolio
from tests.books import obligors
from tests.model import brute_force, continuous

TURNED = Window(Stretch(-1.5, 0.5, 3), (2, 1), 2, 4, Stretch(0.3, 0.25, 2), -2.0)


def two_sectors(count=10, **settings):
    rows = [(f"g{k % 2}", 1 + k % 3, 0.02 + 0.01 * k, 0.4) for k in range(count)]
    loans = [row | {"sector": "xy"[k % 2]} for k, row in enumerate(obligors(rows))]
    return load_portfolio(
        {"factors": ["x", "y"], "factor_correlation": [[1, 0.6], [0.6, 1]], "obligors": loans, **settings}
    )


def states(model):
    """Every content of the registers: its probability, its scale, and each driver's value."""
    grid = model.grid
    contents = np.array(list(itertools.product(*(range(len(law.values)) for law in (*grid.normals, grid.scale)))))
    scale = grid.scale.values[contents[:, -1]]
    drivers = [d.values[d.index(contents[:, :-1], grid.tops)] + d.slope * scale for d in grid.drivers]
    return grid.probability(contents), np.column_stack([scale, *drivers])


@given(st.lists(st.integers(-9, 9), min_size=1, max_size=6).filter(any))
def test_turned_axes_are_orthonormal(axis):
    axes = turned_axes(tuple(axis))
    assert axes.T @ axes == pytest.approx(np.eye(len(axis)), abs=1e-12)
    assert axes[:, 0] * np.linalg.norm(axis) == pytest.approx(axis)


def test_the_whole_lattice_has_the_factors_law_and_holds_the_window():
    model = laid_out(two_sectors(copula="t", degrees_of_freedom=6), TURNED, 1)
    (loaded, inside), (whole, everywhere) = states(model), states(model.whole)
    assert np.cov(everywhere[:, 1:].T, aweights=whole, bias=True) == pytest.approx(
        np.array([[1, 0.6], [0.6, 1]]), abs=0.04
    )
    assert whole @ everywhere[:, 0] ** 2 == pytest.approx(1, abs=1e-3)
    assert expected_loss(model.whole) == pytest.approx(model.portfolio.pd @ model.portfolio.exposure, rel=0.02)
    for probability, values in zip(loaded, inside, strict=True):
        twins = np.abs(everywhere - values).max(axis=1) < 1e-9
        assert np.isclose(whole[twins], probability * model.window_share, rtol=1e-9, atol=0).any()


def test_what_lies_outside_makes_up_the_whole():
    model = laid_out(two_sectors(copula="t", degrees_of_freedom=6), TURNED, 1)
    weights = [weight for weight, _ in TURNED.outside(model.grid, 6)]
    assert 1 + sum(weights) == pytest.approx(1 / model.window_share)


@cache
def chosen(has_scale):
    portfolio = two_sectors(measure="es", **({"copula": "t", "degrees_of_freedom": 6} if has_scale else {}))
    return portfolio, discretise(portfolio)


@pytest.mark.parametrize("has_scale", [False, True])
def test_a_turned_window_is_within_its_bound_and_raises_the_flag(has_scale):
    portfolio, found = chosen(has_scale)
    summary, truth = prepass(found.model), continuous.by_enumeration(portfolio, 0.5)
    assert np.abs(summary.means - truth.figures).max() <= found.error.each <= 0.3 * found.epsilon
    assert abs((summary.means - truth.figures).sum()) <= found.error.total
    assert summary.probability > 0.03
    assert all(found.model.window.axis)


def test_a_turned_window_is_made_again_from_its_settings():
    portfolio, found = chosen(True)
    again = restore(portfolio, json.loads(json.dumps(design(portfolio, discretisation=found).settings)))
    assert (again.model.layout, again.model.pin, again.error) == (found.model.layout, found.model.pin, found.error)


@pytest.mark.parametrize(("count", "confidence"), [(60, 0.99), (200, 0.999)])
def test_a_window_holds_nearly_all_of_the_tail(count, confidence):
    model = discretise(load_portfolio(brute_force.lognormal_book(count, confidence=confidence))).model
    held = prepass(model).probability * model.window_share
    assert 0.95 <= held / prepass(model.whole).probability <= 1.01


@pytest.mark.parametrize("confidence", [0.99, 0.999])
def test_the_demo_needs_few_points_and_one_step_of_amplification(confidence):
    found = discretise(load_portfolio("examples/regional_bank.csv", confidence=confidence))
    assert found.model.factor_bits <= 3
    assert prepass(found.model).probability > 0.25
    assert found.error.each <= 0.2 * found.epsilon
