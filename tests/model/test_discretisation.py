import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compiler.model import discrete_model, discretise, prepass
from compiler.portfolio import load_portfolio
from compiler.reference import reference
from tests.books import EXPECTED, ladder, obligors, three_loans
from tests.model import brute_force


def open_ladder(count, **settings):
    return load_portfolio({"obligors": ladder(count)["obligors"]}, **settings)


def choice(discretisation):
    model = discretisation.model
    return model.factor_bits, model.factor_range, model.loss_unit


@pytest.mark.parametrize("count", [4, 12, 20])
def test_small_whole_books_get_their_unit_and_few_bits(count):
    found = discretise(open_ladder(count))
    assert (found.model.loss_unit, found.warnings) == (1, ())
    assert found.model.factor_bits <= 4


@pytest.mark.parametrize("measure", ["cvar", "var", "var-contributions"])
@pytest.mark.parametrize("epsilon", ["1%", "0.1%"])
def test_the_cost_holds_against_a_fine_model_by_brute_force(measure, epsilon):
    portfolio = load_portfolio(brute_force.lognormal_book(8), measure=measure, epsilon=epsilon)
    found = discretise(portfolio)
    law = brute_force.outcome_law(discrete_model(portfolio, 12, 7.0, 0.01))
    v = brute_force.var(*law, 0.99)
    wanted = {"var": v, "cvar": brute_force.given(*law, v)[1], "var-contributions": brute_force.given(*law, v, v)[1]}
    figures = prepass(found.model)
    estimated = (figures.threshold if measure == "var" else figures.means) * found.model.loss_unit
    distance = np.abs(estimated - 0.01 * wanted[measure]).max()
    assert distance == pytest.approx(found.cost, rel=0.1, abs=0.02)
    assert found.cost <= found.epsilon / 2


@settings(max_examples=20)
@given(brute_force.small_books(st.integers(1, 10**7).map(lambda cents: cents / 100)))
def test_any_book_is_within_half_epsilon_or_warned_of(book):
    found = discretise(load_portfolio(book, epsilon="2%"))
    assert found.epsilon > 0
    assert (found.cost > found.epsilon / 2) == any("half of epsilon" in warning for warning in found.warnings)
    assert prepass(found.model).probability > 1 - book["confidence"]


def test_six_orders_of_magnitude():
    exposures = np.geomspace(1, 1e6, 60).round(2)
    book = {"obligors": obligors((f"g{k % 3}", exposure, 0.02, 0.2) for k, exposure in enumerate(exposures))}
    result = reference(book)
    assert result.contributions == pytest.approx(result.continuous.contributions, abs=result.epsilon / 2)
    assert result.loss_unit >= 100
    [warning] = result.warnings
    assert "round to zero" in warning
    assert "'o0'" in warning


def test_given_settings_are_kept_and_a_high_cost_is_warned_of():
    found = discretise(open_ladder(12, factor_bits=1, factor_range=0.5, loss_unit=2))
    assert choice(found) == (1, 0.5, 2)
    assert "Refine factor_bits, factor_range, loss_unit" in found.warnings[-1]


def test_a_coarse_given_unit_does_not_drive_up_the_bits():
    assert discretise(open_ladder(12, loss_unit=3)).model.factor_bits <= 7


def test_a_share_is_of_the_measure_and_hides_it():
    expected = EXPECTED["ladder_12"]
    assert 0.18 <= 0.01 * expected["cvar"] < 0.19
    assert discretise(load_portfolio(ladder(12), epsilon="1%")).epsilon == 0.18
    found = discretise(load_portfolio(ladder(12), epsilon="1%", measure="var"))
    assert found.epsilon == 0.01 * expected["threshold"]
    assert str(expected["threshold"]) not in " ".join(found.notes)


def test_a_var_of_zero_still_leaves_a_tolerance():
    book = {"obligors": obligors([("g", 100, 0.001, 0.1)]), "measure": "var"}
    assert discretise(load_portfolio(book)).epsilon > 0


def test_a_small_edit_keeps_the_choice():
    book = brute_force.lognormal_book(100)
    before = choice(discretise(load_portfolio(book)))
    book["obligors"][3]["pd"] *= 1.05
    book["obligors"][4]["exposure"] += 100
    assert choice(discretise(load_portfolio(book))) == before


def test_notes_name_each_approximation():
    book = three_loans() | {"factors": ["x", "y"], "factor_correlation": [[1, 0.3], [0.3, 1]], "loss_unit": 0.7}
    for obligor, sector in zip(book["obligors"], "xyy", strict=True):
        obligor["sector"] = sector
    notes = " ".join(discretise(load_portfolio(book | {"copula": "t", "degrees_of_freedom": 8})).notes)
    for phrase in ("4 points from -2 to 2", "whole-number weights", "t copula", "multiple of 0.7"):
        assert phrase in notes
