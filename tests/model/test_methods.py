"""Each classical method against brute force, a closed form or a simulation, and against its own error estimate."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from compiler.model import Event, discrete_model
from compiler.model.book import continuous_book, discrete_book
from compiler.model.coarse import Coarse
from compiler.model.construction import independent_loadings
from compiler.model.enumeration import Enumeration
from compiler.model.evaluation import QUICK, by_state, evaluate
from compiler.model.figures import Question
from compiler.model.lattice import Lattice
from compiler.model.method import Range
from compiler.model.methods import Methods
from compiler.model.monte_carlo import simulate
from compiler.model.parties import Parties
from compiler.model.solution import solve
from compiler.model.transform import Transform
from compiler.model.work import counted
from compiler.portfolio import load_portfolio
from runtime.support.console import silent
from runtime.support.meter import Meter
from tests.books import obligors
from tests.model import brute_force

METER = Meter(silent, "", 0)
FIELDS = "id", "borrower", "group", "count", "ead", "lgd", "lgd_sd", "pd", "rho"
MIXED = [
    dict(zip(FIELDS, row, strict=True))
    for row in [
        ("a", "A", "x", 1, 100, 0.4, 0.25, 0.05, 0.2),
        ("b", "A", "y", 1, 60, 0.3, 0.4, 0.05, 0.2),
        ("c", "A", "y", 1, 25, 0.5, 0, 0.05, 0.2),
        ("d", "A", "y", 1, 30, 0.7, 0.1, 0.05, 0.2),
        ("e", "B", "x", 1, 80, 0.6, 0, 0.03, 0.1),
        ("f", "C", "z", 1, 40, 0.5, 0.2, 1, 0.1),
        ("g", "D", "z", 5, 90, 0.5, 0.3, 0.1, 0.3),
        ("h", "E", "x", 50, 30, 0.45, 0.3, 0.3, 0.15),
    ]
]


def continuous(book, **settings):
    portfolio = load_portfolio(book, **settings)
    return continuous_book(portfolio, independent_loadings(portfolio))


def discretised(book, bits=2, unit=1, **settings):
    return discrete_model(load_portfolio(book, **settings), bits, 3.5, unit)


def solved(method, states, question):
    return solve(method, states, method.law(states, METER), question, True, METER).figures


def assert_within_its_errors(found, exact, most):
    """The estimates hold, and those of the contributions are below the share `most` of the CVaR."""
    assert abs(found.threshold - exact.threshold) <= found.threshold_error
    assert abs(found.tail.probability - exact.tail.probability) <= found.tail.probability_error + 1e-12
    slack = 1e-9 * exact.tail.means.sum()
    for rough, right in ((found.tail, exact.tail), (found.shortfall, exact.shortfall)):
        assert np.abs(rough.means - right.means).max() <= rough.error + slack
        assert abs(rough.means.sum() - right.means.sum()) <= rough.total_error + slack
        assert rough.error < most * exact.tail.means.sum()


@given(st.one_of(brute_force.small_books(), brute_force.banking_books()), st.integers(0, 3))
def test_the_exact_methods_equal_brute_force(book, band):
    model, confidence = discretised(book), book["confidence"]
    law, book = brute_force.outcome_law(model), discrete_book(model)
    parties, states = Parties.of(book), book.factors.listed(None, np.inf)
    v = brute_force.var(*law, confidence)
    reach = int(v) + band + 2
    for method in (Enumeration.of(parties), Lattice(parties, reach), Transform.on_lattice(parties, reach)):
        if not method.fits:
            continue
        figures, error = solved(method, states, Question(1 - confidence, None, band)), 1e-9 + 1e7 * method.noise
        assert figures.threshold == v
        assert figures.shortfall.means == pytest.approx(brute_force.shortfall(*law, confidence), abs=error)
        for found, bounds in ((figures.tail, [v]), (figures.band, [v - band, v + band])):
            probability, means, sigmas = brute_force.given(*law, *bounds)
            assert found.probability == pytest.approx(probability, rel=error)
            assert found.means == pytest.approx(means, abs=error)
            assert found.sigmas == pytest.approx(sigmas, abs=error**0.5)


@given(brute_force.banking_books(), st.integers(0, 20), st.sampled_from([None, 0, 3]), st.sampled_from([1, 0.3]))
def test_sums_by_state_add_up_to_brute_force(book, low, width, tie):
    model, event = discretised(book), Event(low, None if width is None else low + width, tie)
    (losses, probabilities), book = brute_force.outcome_law(model), discrete_book(model)
    totals, states = losses.sum(axis=1), book.factors.listed(None, np.inf)
    marked = probabilities * (totals == totals.clip(low, event.high)) * np.where(totals == low, tie, 1)
    chances, sums = by_state(book, states, event)
    assert states.weights @ chances == pytest.approx(marked.sum(), abs=1e-12)
    assert states.weights @ sums == pytest.approx(marked @ losses, abs=1e-11)


@pytest.mark.parametrize("settings", [{}, {"threshold": 3e6}, {"measure": "var-contributions", "band": 3e4}])
def test_a_small_budget_stays_close_to_the_exact_recursion(settings):
    book = discrete_book(discretised(brute_force.lognormal_book(1000), 4, 500, **settings))
    exact, rough = evaluate(book), evaluate(book, budget=2e7)
    assert (exact.method, exact.approximations, exact.tail.error) == ("recursion", (), 0)
    assert "cumulants" in rough.approximations[1]
    assert_within_its_errors(rough, exact, 5e-4)
    assert np.abs(rough.band.means - exact.band.means).max() <= rough.band.error
    assert rough.tail.sigmas == pytest.approx(exact.tail.sigmas, rel=1e-3)


def test_interpolated_pds_and_the_cumulants_of_borrowers_with_random_lgds():
    random, rows = np.random.default_rng(0), []
    for k in range(2500):
        shared = {"borrower": f"b{k}", "pd": random.uniform(0.1, 0.2), "rho": random.uniform(0.1, 0.13), "lgd": 0.3}
        rows.append(shared | {"id": f"a{k}", "group": "x", "ead": 1 + k % 5, "lgd_sd": 0.3})
        rows.append(shared | {"id": f"b{k}", "group": "xy"[k % 2], "ead": 2, "lgd_sd": 0})
    book = continuous({"obligors": rows})
    methods, found = Methods(book, QUICK), evaluate(book)
    assert "interpolated" in found.approximations[-1]
    listed = methods.smooth(int(1.3 * found.threshold), 96)
    unexpanded = Transform(methods.parties, listed._spectrum, int(1.3 * found.threshold))
    wanted = np.array(unexpanded.sums(found.states, [Range(found.threshold)], 2, METER)[0][0, :, 0])
    assert found.tail.probability == pytest.approx(wanted[0, 0], rel=4e-5)
    assert found.tail.means == pytest.approx(wanted[1] / wanted[0], rel=1e-5)
    assert found.tail.sigmas**2 == pytest.approx(wanted[2] / wanted[0] - (wanted[1] / wanted[0]) ** 2, rel=1e-3)


@pytest.mark.parametrize("settings", [{"confidence": 0.99}, {"confidence": 0.9995}, {"threshold": 6e4}])
def test_a_coarse_lattice_stays_within_its_errors_of_enumeration(settings):
    book = continuous(brute_force.lognormal_book(14), **settings)
    exact, parties = evaluate(book), Parties.of(book)
    assert exact.method == "enumeration"
    found = solved(Coarse(parties, 500, 2 * exact.threshold, Lattice), exact.states, Question.of(book))
    assert_within_its_errors(found, exact, 2e-3)


def test_a_coarse_lattice_owns_up_to_two_outcomes_in_one_cell():
    book = continuous({"obligors": obligors([("a", 100, 0.008, 0), ("b", 100.0001, 0.012, 0)])})
    exact = evaluate(book)
    found = solved(Coarse(Parties.of(book), 1000, 2 * exact.threshold, Lattice), exact.states, Question.of(book))
    assert 0.1 * exact.threshold < np.abs(found.tail.means - exact.tail.means).max() <= found.tail.error


@pytest.mark.parametrize("count", [10**4, 10**6, 10**9])
def test_a_pool_of_any_size_against_the_binomial_law(count):
    row = {"count": count, "exposure": count, "pd": 0.02, "rho": 0.1}
    with counted() as work:
        found = evaluate(continuous({"obligors": [row], "confidence": 0.999}), budget=QUICK)

    def integrand(x):
        pd = special.ndtr((special.ndtri(0.02) - 0.1**0.5 * x) / 0.9**0.5)
        return special.betainc(found.threshold, count - found.threshold + 1, pd) * stats.norm.pdf(x)

    step = (special.ndtri(0.02) - 0.9**0.5 * special.ndtri(found.threshold / count)) / 0.1**0.5
    points = step + np.array([-1, 0, 1]) * 60 / count**0.5
    assert integrate.quad(integrand, -9, 0, points=points, epsabs=0)[0] == pytest.approx(
        found.tail.probability, rel=1e-5
    )
    assert 0 < found.tail.probability / 1e-3 - 1 < 20 / count + 1e-6
    assert work.steps < (QUICK if count == 10**4 else 2e7)


def test_one_random_lgd_against_the_beta_law():
    book = continuous({"obligors": [{"ead": 200, "lgd": 0.3, "lgd_sd": 0.2, "pd": 0.04, "rho": 0.2}]})
    found, law = evaluate(book), stats.beta(0.3 * 4.25, 0.7 * 4.25, scale=200)
    assert book.largest_loss * book.unit == pytest.approx(200)
    assert abs(found.threshold - law.isf(0.25) / book.unit) <= found.threshold_error < 1e-3 * found.threshold
    assert found.tail.means * book.unit == pytest.approx(law.expect(lb=law.isf(0.25), conditional=True), rel=1e-4)
    assert evaluate(book, question=Question(0.05, None, 0)).threshold == 0


def test_borrowers_pools_and_random_lgds_against_a_plain_simulation():
    losses, book = brute_force.simulated(MIXED, 200_000), continuous({"obligors": MIXED, "confidence": 0.95})
    found = evaluate(book)
    tail = losses[losses.sum(axis=1) >= found.threshold * book.unit]
    assert len(tail) == pytest.approx(10_000, abs=400)
    assert np.all(np.abs(found.tail.means * book.unit - tail.mean(axis=0)) < 4 * tail.std(axis=0) / 100)
    assert found.tail.sigmas * book.unit == pytest.approx(tail.std(axis=0), rel=0.03)

    event = Event(found.threshold)
    for towards, count in ((None, 100_000), (event, 30_000)):
        [drawn] = simulate(book, [event], towards, count, seed=0)
        assert drawn.given.probability == pytest.approx(0.05, abs=4 * drawn.probability_error)
        assert np.all(np.abs(drawn.given.means - found.tail.means) < 4 * drawn.mean_errors)
        assert drawn.given.sigmas == pytest.approx(found.tail.sigmas, rel=0.05)


def test_sampled_factors_stay_within_their_errors_of_the_listed_ones():
    book = brute_force.lognormal_book(30) | {
        "factors": list("xyz"),
        "factor_correlation": (0.3 + 0.7 * np.eye(3)).tolist(),
    }
    for k, obligor in enumerate(book["obligors"]):
        obligor["sector"] = "xyz"[k % 3]
    book = discrete_book(discretised(book, 5, 5000))
    exact, rough = evaluate(book), evaluate(book, budget=1e8)
    assert (exact.states.sampled, rough.states.sampled) == (False, True)
    assert_within_its_errors(rough, exact, 0.05)


@pytest.mark.parametrize("count", [20, 400])
def test_sums_by_state_of_an_irregular_book_add_up_to_its_figures(count):
    book = continuous(brute_force.lognormal_book(count, groups=2))
    found = evaluate(book, budget=QUICK)
    chances, sums = by_state(book, found.states, Event(found.threshold), QUICK / 10)
    assert found.states.weights @ chances == pytest.approx(found.tail.probability, rel=1e-3)
    assert found.states.weights @ sums == pytest.approx(found.tail.probability * found.tail.means, rel=2e-3)


def test_a_probability_below_the_transforms_precision_is_not_reported():
    book = continuous({"obligors": [{"count": 10**7, "exposure": 10**7, "pd": 0.02, "rho": 0.1}], "threshold": 9e6})
    assert evaluate(book, budget=1e7).tail is None


def test_many_tiny_loans_beside_a_huge_one_keep_their_exposure():
    rows = [{"count": 10**6, "exposure": 1e6}, {"count": 1, "exposure": 1e12}]
    book = continuous({"obligors": [row | {"pd": 0.01, "rho": 0.1} for row in rows]})
    assert book.row_units * book.unit == pytest.approx([1e6, 1e12])


@pytest.mark.parametrize("confidence", [0.99, 0.995, 0.999])
def test_the_var_of_a_huge_pool_on_a_grid_lies_in_a_narrow_peak(confidence):
    model = discretised(
        {"obligors": [{"count": 10**9, "exposure": 1e9, "pd": 0.02, "rho": 0.1}]}, 8, confidence=confidence
    )
    found = evaluate(discrete_book(model), budget=QUICK / 10, spread=False)
    pds, losses = model.conditional_pd(0)[0], found.threshold + found.threshold_error * np.array([-1, 1.0001])
    below, above = special.betainc(losses[:, None], 1e9 - losses[:, None] + 1, pds) @ model.normal.probabilities
    assert below > 1 - confidence > above
    assert found.threshold_error < 0.03 * found.threshold


@pytest.mark.parametrize("count", [10**4, 10**6, 10**9])
def test_pools_beside_a_large_loan_cost_the_same_at_any_count(count):
    rows = [{"count": count, "exposure": count * size, "pd": 0.01 * size, "rho": 0.12} for size in (1, 2.5, 0.7)]
    book = continuous({"obligors": [*rows, {"count": 1, "exposure": count / 5 + 0.01, "pd": 0.01, "rho": 0.2}]})
    with counted() as work:
        found = evaluate(book)
    assert found.tail.error < 2e-4 * found.tail.means.sum()
    assert work.steps < 1e9
