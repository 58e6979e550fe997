import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compiler.design import design
from compiler.model import discretise, prepass, restore
from compiler.model.layout import Symmetric
from compiler.portfolio import load_portfolio
from runtime.errors import InputError
from tests.books import EXPECTED, ladder, obligors, three_loans
from tests.model import brute_force, continuous


def open_ladder(count, **settings):
    return load_portfolio({"obligors": ladder(count)["obligors"]}, **settings)


def pools(rows, confidence):
    """From rows of (copies, group, exposure, pd, rho)."""
    loans = obligors(row[1:] for row in rows)
    return {"confidence": confidence, "obligors": [o | {"copies": row[0]} for o, row in zip(loans, rows, strict=True)]}


def assert_bounded(found, truth):
    """The figures that the circuits encode lie within the stated errors of the continuous model's."""
    model, slack = found.model, 1e-4 * found.epsilon
    summary = prepass(model)
    is_var = model.portfolio.settings.measure == "var"
    apart = (np.array([summary.threshold]) if is_var else summary.means) * model.loss_unit - truth.figures
    assert found.error.continuous
    assert np.abs(apart).max() <= found.error.each + slack
    assert is_var or abs(apart.sum()) <= found.error.total + slack
    return summary


@pytest.mark.parametrize("measure", ["cvar", "var", "var-contributions", "es"])
@pytest.mark.parametrize("epsilon", ["1%", "0.1%"])
def test_the_stated_error_holds_for_irregular_exposures(measure, epsilon):
    portfolio = load_portfolio(brute_force.lognormal_book(8), measure=measure, epsilon=epsilon)
    found = discretise(portfolio)
    assert_bounded(found, continuous.by_enumeration(portfolio, 0.1))
    assert found.error.each <= found.epsilon / 2


@settings(max_examples=15)
@given(brute_force.small_books(st.integers(1, 10**7).map(lambda cents: cents / 100)), st.sampled_from(["cvar", "es"]))
def test_any_book_is_bounded_and_a_wide_bound_is_warned_of(book, measure):
    portfolio = load_portfolio(book, epsilon="2%", measure=measure)
    found = discretise(portfolio)
    assert_bounded(found, continuous.by_enumeration(portfolio, 0.35))
    assert (found.error.each > found.epsilon / 2) == any("half of epsilon" in text for text in found.result_warnings)
    assert np.all(found.exposures >= np.bincount(portfolio.group_index, portfolio.exposure))


# name: the book, a group, and its contribution in the continuous model
HARD = {
    "rare loan": (
        pools([(16, "a", 1, 0.002, 0.9), (16, "b", 1, 0.002, 0.9), (1, "c", 40, 1.6e-6, 0)], 0.9999),
        2,
        0.539,
    ),
    "defaulted": (pools([(1000, "a", 1, 0.01, 0.15), (1, "b", 5000, 1, 0.15)], 0.999), 0, 136.6),
    "large pool": (pools([(1000, "a", 1, 0.1, 0.2)], 0.999), 0, None),
    "deep tail": (pools([(1000, "a", 1, 0.00332, 0.2), (1, "b", 100, 0.00332, 0.2)], 0.9999), 1, None),
    "tiny pd": (
        pools([(20, "a", 5, 1e-6, 0.24), (1, "b", 1000, 1e-6, 0.24), (50, "c", 1, 0.01, 0.2)], 0.9997),
        1,
        None,
    ),
}


@pytest.mark.parametrize("name", HARD)
def test_hard_books_keep_their_var_and_their_contributions(name):
    book, group, known = HARD[name]
    portfolio = load_portfolio(book)
    found, truth = discretise(portfolio), continuous.by_convolution(portfolio)
    summary = assert_bounded(found, truth)
    assert known is None or truth.figures[group] == pytest.approx(known, rel=1e-3)
    assert summary.threshold * found.model.loss_unit == truth.threshold
    assert found.error.each <= 0.2 * found.epsilon
    assert found.model.window


def test_a_coarse_unit_neither_hides_a_true_exposure_nor_the_distance_of_v():
    book = {"obligors": obligors([("a", 9865, 0.016, 0.13), ("b", 398, 0.04, 0.12), ("b", 565, 0.013, 0.3)])}
    found = discretise(load_portfolio(book))
    assert found.model.group_units[0] * found.model.loss_unit < 9865 <= found.exposures[0]
    assert "v lies within one loss unit" in found.notes[-1]


def test_six_orders_of_magnitude():
    exposures = np.geomspace(1, 1e6, 60).round(2)
    book = {"obligors": obligors((f"g{k % 3}", exposure, 0.02, 0.2) for k, exposure in enumerate(exposures))}
    found = discretise(load_portfolio(book))
    assert found.error.each <= 0.2 * found.epsilon
    assert found.model.loss_unit >= 100
    assert "round to zero" in found.warnings[0]
    assert "'o0'" in found.warnings[0]


def test_a_given_range_is_the_papers_grid_and_adds_no_setting():
    found = discretise(open_ladder(12, factor_range=3.5))
    assert found.model.layout == Symmetric(4, 3.5)
    assert (found.settings, found.error.each, found.error.continuous) == ({}, 0, False)
    assert "refer to the discretised model" in found.notes[1]


def test_given_settings_are_kept_and_a_high_cost_is_warned_of():
    found = discretise(open_ladder(12, factor_bits=1, factor_range=0.5, loss_unit=2))
    assert (found.model.layout, found.model.loss_unit) == (Symmetric(1, 0.5), 2)
    assert "Refine factor_bits, factor_range, loss_unit" in found.warnings[1]
    assert found.strain > 1


@pytest.mark.parametrize("given", [{"loss_unit": 3}, {"factor_bits": 3}])
def test_with_a_given_unit_or_size_only_the_bias_is_charged(given):
    found = discretise(open_ladder(12, **given))
    model = found.model
    loaded, whole = (brute_force.given(*brute_force.outcome_law(m), model.threshold)[1] for m in (model, model.whole))
    assert not found.error.continuous
    assert 0 < np.abs(loaded - whole).max() * model.loss_unit <= found.error.each <= 0.2 * found.epsilon
    assert model.factor_bits <= 3


def test_a_search_takes_no_window():
    found = discretise(load_portfolio(HARD["large pool"][0], measure="var"))
    assert found.model.window is None
    assert abs(prepass(found.model).threshold - 547) <= found.error.each <= 0.2 * found.epsilon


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
    before = discretise(load_portfolio(book))
    book["obligors"][3]["pd"] *= 1.05
    after = discretise(load_portfolio(book))
    assert (after.model.layout, after.model.loss_unit) == (before.model.layout, before.model.loss_unit)


def test_a_book_that_fits_a_statevector_still_does():
    assert design(open_ladder(4)).estimator.programs[0].width <= 20


def test_notes_name_each_approximation():
    book = three_loans() | {"factors": ["x", "y"], "factor_correlation": [[1, 0.3], [0.3, 1]], "loss_unit": 0.7}
    for obligor, sector in zip(book["obligors"], "xyy", strict=True):
        obligor["sector"] = sector
    notes = " ".join(discretise(load_portfolio(book | {"copula": "t", "degrees_of_freedom": 8})).notes)
    for phrase in ("4 points from -2 to 2", "whole-number weights", "t copula", "multiple of 0.7"):
        assert phrase in notes
    notes = " ".join(discretise(open_ladder(12)).notes)
    for phrase in ("a window", "window's bias", "refer to the continuous model", "v is the continuous model's VaR"):
        assert phrase in notes


@pytest.mark.parametrize(("measure", "large", "is_warned"), [("cvar", 1000, 1), ("es", 1000, 0), ("cvar", 1, 0)])
def test_a_cvar_far_from_expected_shortfall_names_the_flag(measure, large, is_warned):
    book = {"obligors": obligors([("small", 100, 0.05, 0.2), ("large", large, 0.002, 0.2)]), "measure": measure}
    found = discretise(load_portfolio(book))
    for warnings in (found.warnings, found.result_warnings):
        assert sum("use --measure es" in text for text in warnings) == is_warned
    assert not any(character.isdigit() for character in "".join(found.result_warnings))


def written(portfolio):
    planned = design(portfolio)
    return planned.discretisation, json.loads(json.dumps(planned.settings))


@pytest.mark.parametrize(
    "asked",
    [{}, {"measure": "es"}, {"measure": "var"}, {"measure": "var-contributions", "band": 2}, {"factor_range": 3}],
)
def test_a_manifests_settings_make_the_model_again(asked):
    portfolio = open_ladder(12, epsilon="5%", **asked)
    built, stated = written(portfolio)
    again = restore(portfolio, stated)
    assert (again.model.layout, again.model.pin) == (built.model.layout, built.model.pin)
    assert (again.error, again.notes, again.settings) == (built.error, built.notes, built.settings)
    assert again.strain <= 1


def test_edited_settings_show_in_the_strain_or_are_refused():
    portfolio = open_ladder(12)
    _, stated = written(portfolio)
    for edit in ({"threshold": 17}, {"factor_window": [-3.0, -2.4]}, {"loss_unit": 5}):
        assert restore(portfolio, stated | edit).strain > 1
    for edit in ({"factor_window": [1, 0]}, {"factor_bits": 2.0}, {"intervals": 1}, {"threshold": None}):
        with pytest.raises(InputError, match=next(iter(edit))):
            restore(portfolio, stated | edit)
