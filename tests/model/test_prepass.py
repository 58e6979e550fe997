import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compiler.model import Event, discrete_model, discretise, expected_loss, importance_variance, pre_pass, prepass
from compiler.model.marking import marked
from compiler.portfolio import load_portfolio
from compiler.reference import reference
from runtime.errors import InputError
from tests.books import ladder, obligors, three_loans
from tests.model import brute_force


def model_of(book, bits=4, unit=1, **settings):
    return discrete_model(load_portfolio(book, **settings), bits, 3.5, unit)


@given(brute_force.small_books(), st.sampled_from(["cvar", "var-contributions"]), st.integers(0, 3))
def test_small_books_equal_brute_force(book, measure, band):
    model = model_of(book, 2, measure=measure, band=band if measure != "cvar" else None)
    law = brute_force.outcome_law(model)
    v = brute_force.var(*law, book["confidence"])
    probability, means, sigmas = brute_force.given(*law, *([v] if measure == "cvar" else [v - band, v + band]))
    found = prepass(model)
    assert (found.threshold, found.shape.exact) == (v, True)
    assert found.probability == pytest.approx(probability, rel=1e-10)
    assert found.means == pytest.approx(means, abs=1e-10)
    assert found.sigmas == pytest.approx(sigmas, abs=1e-9)
    assert found.shape.weights @ found.shape.losses == pytest.approx(means, abs=1e-10)


@pytest.mark.parametrize("measure", ["cvar", "var-contributions"])
def test_an_approximate_prepass_errs_on_the_safe_side(monkeypatch, measure):
    book = brute_force.lognormal_book(300)
    book |= {"factors": ["x", "y"], "factor_correlation": [[1, 0.5], [0.5, 1]], "threshold": 8e5, "measure": measure}
    for k, obligor in enumerate(book["obligors"]):
        obligor["sector"] = "xy"[k % 2]
    model = model_of(book, 6, unit=4000)
    exact = prepass(model)
    monkeypatch.setattr(pre_pass, "marked", partial(marked, budget=1e7))
    rough = prepass(model)
    assert exact.method.startswith("exact")
    assert "quasi-random" in rough.method
    assert 0.45 * exact.probability < rough.probability < exact.probability < rough.most_probability
    assert np.all((exact.sigmas < rough.sigmas) & (rough.sigmas < 1.3 * exact.sigmas))
    assert rough.means == pytest.approx(exact.means, rel=0.02)


@pytest.mark.parametrize("measure", ["cvar", "var-contributions"])
def test_a_sampled_shape_has_the_exact_moments(measure):
    found = prepass(model_of(ladder(256), measure=measure))
    losses, weights = found.shape.losses, found.shape.weights
    size = 1 / (weights**2).sum()
    assert not found.shape.exact
    assert size > 400
    assert losses.sum(axis=1) == pytest.approx(losses.sum(axis=1).clip(found.event.low, found.event.high))
    assert np.all(np.abs(weights @ losses - found.means) < 4 * found.sigmas / size**0.5)
    assert np.sqrt(weights @ (losses - found.means) ** 2) == pytest.approx(found.sigmas, rel=0.1)


@pytest.mark.parametrize(("exposure", "pd", "threshold", "rare_loss"), [(5000, 1e-9, 64, 5000), (60, 0.9, 110, 0)])
def test_a_sampled_shape_holds_a_huge_loans_rare_outcome(exposure, pd, threshold, rare_loss):
    book = ladder(64)
    book["obligors"].append({"id": "huge", "group": "whale", "exposure": exposure, "pd": pd, "rho": 0.1})
    found = prepass(model_of(book, threshold=threshold))
    is_rare = found.shape.losses[:, -1] == rare_loss
    chance = abs(found.means[-1] - (exposure - rare_loss)) / exposure
    assert chance < 1e-4
    assert is_rare.sum() >= 10
    assert found.shape.weights[is_rare].sum() == pytest.approx(chance, rel=0.6)


def test_sampling_finds_the_tail_when_most_states_cannot_reach_it():
    rows = [(f"g{k}", 1, 0.01, 0.98) for k in range(70)]
    found = prepass(model_of({"obligors": obligors(rows)}, confidence=0.9999))
    assert found.threshold == 70
    assert np.all(found.shape.losses == 1)


def test_sampling_finds_the_tail_among_certain_outcomes():
    rows = [(f"g{k % 4}", 1 + k % 2, (0, 1, 0.02)[k % 3], 0) for k in range(300)]
    found = prepass(model_of({"obligors": obligors(rows)}, confidence=0.99999))
    assert len(found.shape.weights) > 2000


def test_a_small_pd_edit_keeps_most_rows():
    book = ladder(64)
    before = prepass(model_of(book)).shape
    assert np.array_equal(prepass(model_of(book)).shape.weights, before.weights)
    book["obligors"][5]["pd"] *= 1.02
    after = prepass(model_of(book)).shape
    assert len({tuple(row) for row in before.losses} & {tuple(row) for row in after.losses}) > 0.9 * len(after.losses)


def test_many_groups_get_fewer_rows(monkeypatch):
    monkeypatch.setattr(pre_pass, "_MAX_CELLS", 64 * 500)
    assert 200 < len(prepass(model_of(ladder(64, groups=64))).shape.weights) <= 500


@pytest.mark.parametrize("count", [3, 64])
def test_thresholds_at_both_ends(count):
    book = ladder(count)
    total = int(sum(obligor["exposure"] for obligor in book["obligors"]))
    model = model_of(book, threshold=total)
    everything = prepass(model)
    assert everything.means == pytest.approx(model.group_units)
    assert not everything.sigmas.any()
    assert np.all(everything.shape.losses == model.group_units)
    nothing = prepass(model_of(book, threshold=0))
    assert (nothing.event, nothing.probability) == (Event(0), pytest.approx(1))


@pytest.mark.parametrize(
    ("rows", "settings", "cause"),
    [
        ([("g", 2, 0.1, 0.1)], {"threshold": 3}, "above the total exposure"),
        ([("g", 2, 0.1, 0.1), ("g", 2, 0, 0.1)], {"threshold": 3}, "PD 0 never default"),
        ([("g", 2.4, 0.1, 0.1)], {"threshold": 2.2}, "once exposures are rounded"),
        ([("g", 1, 1e-200, 0)] * 3, {"threshold": 3}, "so unlikely"),
        ([("g", 4, 0.1, 0.1)], {"threshold": 2, "measure": "var-contributions", "band": 1}, "wider band"),
    ],
)
def test_impossible_events_are_explained(rows, settings, cause):
    with pytest.raises(InputError, match=cause):
        prepass(model_of({"obligors": obligors(rows)}, **settings))


def test_a_loan_that_almost_never_defaults():
    book = {"obligors": obligors([("g", 7, 1e-9, 0.98)]), "copula": "t", "degrees_of_freedom": 1000}
    assert prepass(model_of(book)).threshold == 0


def test_importance_variance_predicts_the_standard_error():
    model = model_of(ladder(64))
    errors = reference(ladder(64), method="importance", samples=20_000).standard_errors
    predicted = (importance_variance(model, prepass(model)) / 20_000) ** 0.5
    assert predicted == pytest.approx(max(errors.contributions.values()), rel=0.15)


def test_small_books_do_without_numba():
    script = (
        "import sys; from compiler.model import *; from compiler.portfolio import load_portfolio; "
        f"prepass(discretise(load_portfolio({three_loans()!r})).model); sys.exit('numba' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[2])


@given(brute_force.small_books(), st.sampled_from(["cvar", "es"]))
def test_the_marked_and_the_unmarked_make_up_the_mean(book, measure):
    model = model_of(book, 2, measure=measure)
    found, (losses, probabilities) = prepass(model), brute_force.outcome_law(model)
    rest = 0 if found.outside is None else found.outside.weights @ found.outside.losses
    mean = found.probability * found.shape.weights @ found.shape.losses + (1 - found.probability) * rest
    assert mean == pytest.approx(probabilities @ losses, abs=1e-9)
    assert measure != "es" or found.probability == pytest.approx(1 - book["confidence"])


@pytest.mark.parametrize("measure", ["cvar", "es"])
def test_a_window_is_described_as_it_is_loaded(measure):
    model = discretise(load_portfolio({"obligors": ladder(64)["obligors"]}, measure=measure)).model
    found = prepass(model)
    rest = found.outside.losses.sum(axis=1)
    assert found.probability > 0.1
    assert len(rest) > 200
    assert rest.max() <= found.threshold - (measure == "cvar")
    mean = found.probability * found.means.sum() + (1 - found.probability) * found.outside.weights @ rest
    assert mean == pytest.approx(expected_loss(model), rel=0.05)


def test_a_thinned_shape_keeps_a_rare_large_loss():
    rows = [(f"g{k}", 1 + k, 0.2, 0.1) for k in range(13)] + [("whale", 5000, 1e-9, 0.1)]
    found = prepass(model_of({"obligors": obligors(rows)}, 2, confidence=0.9))
    is_rare = found.shape.losses[:, -1] > 0
    assert not found.shape.exact
    assert found.shape.weights[is_rare].sum() == pytest.approx(found.means[-1] / 5000, rel=1e-3)
