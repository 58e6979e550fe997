import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from compiler.model import discrete_model, expected_loss, registers
from compiler.model.rounding import natural_unit, two_digits, units_above
from compiler.portfolio import load_portfolio
from runtime.errors import InputError
from tests.books import obligors, three_loans
from tests.model import brute_force


def sector_book(correlation):
    names = [f"f{k}" for k in range(len(correlation))]
    rows = [{"id": name, "exposure": 1, "pd": 0.05, "rho": 0.2, "sector": name} for name in names]
    return load_portfolio({"factors": names, "factor_correlation": correlation, "obligors": rows})


def driver_covariance(model):
    top = len(model.normal.values) - 1
    contents = np.array(list(itertools.product(range(top + 1), repeat=model.normal_registers)))
    drivers = [model.drivers[k] for k in model.profiles.driver[model.profile_index]]
    values = [driver.values[driver.index(contents, top)] for driver in drivers]
    return np.cov(values, aweights=model.normal.probabilities[contents].prod(axis=1), bias=True)


def test_the_normal_register_has_the_papers_bins():
    law = registers.normal_law(2, 3.0)
    assert law.values.tolist() == [-3, -1, 1, 3]
    assert law.probabilities == pytest.approx(np.diff(stats.norm.cdf([-np.inf, -2, 0, 2, np.inf])), rel=1e-13)


@pytest.mark.parametrize("freedom", [3, 15, 200])
def test_the_scale_register_follows_the_chi_law(freedom):
    law = registers.scale_law(7, 4.5, freedom)
    assert law.values[0] > 0
    assert np.diff(law.values) == pytest.approx(law.values[1] - law.values[0])
    assert law.probabilities @ law.values == pytest.approx(stats.chi.mean(freedom) / freedom**0.5, rel=1e-3)


@pytest.mark.parametrize(
    ("correlation", "independent"),
    [
        ([[1, 0.25], [0.25, 1]], 2),
        ([[1, -0.6, 0.2], [-0.6, 1, 0.3], [0.2, 0.3, 1]], 3),
        ([[1, 1], [1, 1]], 1),
        ([[1, -1], [-1, 1]], 1),
        ([[1, -0.5, -0.5], [-0.5, 1, -0.5], [-0.5, -0.5, 1]], 2),
    ],
)
def test_drivers_have_the_factors_correlation(correlation, independent):
    model = discrete_model(sector_book(correlation), 5, 4.0, 1)
    assert model.normal_registers == independent
    assert driver_covariance(model) == pytest.approx(np.array(correlation), abs=0.025)


def test_independent_sectors_read_their_own_register_alone():
    model = discrete_model(sector_book(np.eye(12).tolist()), 4, 3.5, 1)
    assert [driver.register for driver in model.drivers] == list(range(12))


@given(st.lists(st.integers(-40, 40), min_size=1, max_size=8).filter(any), st.integers(1, 8))
def test_a_drivers_sum_fits_its_bits(weights, bits):
    driver = registers.driver(np.array(weights), registers.normal_law(bits, 3.0))
    assert driver.offset + (2**bits - 1) * sum(map(abs, weights)) < 2 ** (driver.shift + driver.bits)
    assert len(driver.values) == 2**driver.bits <= 2 ** (bits + 1)


@given(brute_force.small_books())
def test_expected_loss_equals_enumeration(book):
    model = discrete_model(load_portfolio(book), 2, 2.0, 1)
    losses, probabilities = brute_force.outcome_law(model)
    assert expected_loss(model) == pytest.approx(probabilities @ losses.sum(axis=1), rel=1e-10)


def test_the_t_copula_keeps_each_pd():
    book = {"copula": "t", "degrees_of_freedom": 5, "obligors": obligors([("g", 1, 0.01, 0.3)])}
    assert expected_loss(discrete_model(load_portfolio(book), 8, 5.0, 1)) == pytest.approx(0.01, rel=1e-3)


def test_a_unit_too_fine_to_count_is_refused():
    with pytest.raises(InputError, match="loss_unit"):
        discrete_model(load_portfolio(three_loans()), 2, 2.0, 1e-18)


@pytest.mark.parametrize(
    ("amounts", "unit"), [([4, 6, 0], 2), ([0.1, 0.25], 0.05), ([1 / 3, 2 / 3], 1 / 3), ([1.5e9, 1e9], 5e8), ([0], 1)]
)
def test_natural_unit(amounts, unit):
    assert natural_unit(np.array(amounts, dtype=float)) == unit


def test_rounding_ignores_floating_point_dust():
    assert (units_above(0.07, 0.01), units_above(0.0701, 0.01)) == (7, 8)
    assert (two_digits(0.1 + 0.2, up=True), two_digits(3158.7, up=False), two_digits(3101, up=True)) == (
        0.3,
        3100,
        3200,
    )
