from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compiler.routes import precision
from compiler.routes.precision import choose_precision, state_distance
from runtime.errors import InputError
from tests.books import EXPECTED, ladder
from tests.oracles.arithmetic_books import BOOKS, design_of, designed, small


def outcome_law(model, conditional_pd):
    """The group losses and probability of every set of defaults, by enumeration."""
    contents = np.array(list(product(range(2**model.factor_bits), repeat=model.normal_registers)))
    scale_law = model.scale.probabilities if model.scale else [1.0]
    weights = np.outer(scale_law, model.normal.probabilities[contents].prod(axis=1)).ravel()
    drivers = [driver.index(contents, 2**model.factor_bits - 1) for driver in model.drivers]
    pds = np.array([conditional_pd(k)[:, drivers[model.profiles.driver[k]]].ravel() for k in model.profile_index])
    defaults = np.array(list(product([0, 1], repeat=len(pds))))
    chances = np.where(defaults[:, :, None], pds, 1 - pds).prod(axis=1) @ weights
    return defaults * model.units @ np.eye(len(model.portfolio.groups))[model.portfolio.group_index], chances


def contributions(planned, conditional_pd):
    losses, chances = outcome_law(planned.model, conditional_pd)
    event, total = planned.prepass.event, losses.sum(axis=1)
    chances = chances * (total >= event.low) * (total <= (np.inf if event.high is None else event.high))
    return planned.model.loss_unit * chances @ losses / chances.sum()


def shift(planned):
    exact = contributions(planned, planned.model.conditional_pd)
    return np.abs(contributions(planned, planned.tail.defaults.encoded_pd) - exact).max()


def test_the_enumeration_gives_the_known_answer():
    planned = design_of("ladder_12")
    known = list(EXPECTED["ladder_12"]["contributions"].values())
    assert contributions(planned, planned.model.conditional_pd) == pytest.approx(known, rel=1e-9)


@pytest.mark.parametrize("name", sorted(set(BOOKS) - {"nothing_varies"}))
def test_rounding_stays_within_its_allowance(name):
    assert 0 < shift(design_of(name)) <= design_of(name).epsilon / 16


@settings(max_examples=5)
@given(st.lists(st.tuples(st.integers(3, 9), st.floats(-3, -0.01), st.floats(0, 0.98)), min_size=2, max_size=5))
def test_rounding_stays_within_its_allowance_on_random_books(rows):
    planned = designed(small([("ab"[k % 2], size, 10**power, rho) for k, (size, power, rho) in enumerate(rows)]))
    assert shift(planned) <= planned.epsilon / 16


def test_a_search_keeps_the_tail_probability_right():
    planned = designed(ladder(12), measure="var", confidence=0.999, tail_error=0.01)
    tails = []
    for conditional_pd in (planned.model.conditional_pd, planned.tail.defaults.encoded_pd):
        losses, chances = outcome_law(planned.model, conditional_pd)
        tails.append(np.cumsum(np.bincount(losses.sum(axis=1).astype(int), chances)[::-1]))
    beyond_var = (tails[0] <= 0.001).sum() + 1
    assert 0 < np.abs(tails[0] - tails[1])[:beyond_var].max() <= 0.1 * 0.01 * 0.001
    assert "0.1% of itself" in planned.approximations[-1]


def test_words_grow_with_the_accuracy_and_with_small_pds():
    planned = design_of("ladder_12")
    bits = [choose_precision(planned.model, planned.prepass, 10.0**-k).lengths.angle_bits for k in (2, 4, 6)]
    assert 4 <= bits[1] - bits[0] <= 8 and 4 <= bits[2] - bits[1] <= 8
    usual, tiny = (design_of(name).tail.defaults.lengths for name in ("three_loans", "tiny_pds"))
    assert tiny.probability_bits >= usual.probability_bits + 16


def test_a_book_too_large_to_measure_gets_words_that_are_no_shorter(monkeypatch):
    planned = design_of("ladder_12")
    measured = planned.tail.defaults.lengths
    monkeypatch.setattr(precision, "_MOST_ANGLES", 0)
    bounded = choose_precision(planned.model, planned.prepass, planned.epsilon / 16).lengths
    assert measured.angle_bits <= bounded.angle_bits <= measured.angle_bits + 4
    assert state_distance(planned.model, bounded) <= np.sqrt(12) * bounded.angle_tolerance


def test_an_accuracy_out_of_reach_is_refused():
    planned = design_of("three_loans")
    with pytest.raises(InputError, match="--oracles table"):
        choose_precision(planned.model, planned.prepass, 1e-15)
