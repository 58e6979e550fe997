"""The paper's formulas, the classical sample counts and the break-even."""

import math

import numpy as np
import pytest
from scipy import stats

from compiler.design import design
from compiler.portfolio import load_portfolio
from compiler.reference import reference
from compiler.resources import monte_carlo_samples, obligor_limit, resources
from compiler.resources.break_even import QueryCurve
from tests.books import EXPECTED, ladder, obligors, three_loans

EPSILON = 0.2
BOOK = {**ladder(12), "epsilon": EPSILON}


@pytest.fixture(scope="module")
def result():
    return resources(BOOK)


def test_the_papers_example_is_of_order_1e8(result):
    assert obligor_limit(tail_probability=0.01, tail_pd=0.01, relative_epsilon=0.01) == pytest.approx(0.99e8)
    assert result.advantage.paper_example == pytest.approx(1e8, rel=0.02)


def test_the_papers_formulas_on_known_figures(result):
    known = EXPECTED["ladder_12"]
    sigma, p, largest = known["sigma"]["g1"], known["tail_probability"], known["contributions"]["g1"]
    u_sn = sigma * math.sqrt(2) / (EPSILON * math.sqrt(p)) * math.log(largest / EPSILON) * math.log(2 / 0.01)
    assert result.paper_queries.u_sn == math.ceil(u_sn)
    assert result.paper_queries.arithmetic == result.paper_queries.controlled_rotations == 12 * math.ceil(u_sn)
    assert result.advantage.ratio == pytest.approx(sigma**2 / (EPSILON**2 * p))
    assert result.our_queries.arithmetic == (12 + 2) * result.queries["u_tail"]  # by obligor, then by group


def test_the_counted_samples_miss_as_often_as_delta():
    samples = monte_carlo_samples(variance=4, epsilon=0.05, delta=0.1, groups=3)
    means = np.random.default_rng(0).gamma(samples, 2 / samples, (40_000, 3))  # of exponentials with variance 4
    assert 0.085 < (abs(means - 2) > 0.05).any(axis=1).mean() < 0.102


@pytest.mark.parametrize(("method", "baseline"), [("monte-carlo", "plain"), ("importance", "importance")])
def test_the_reference_reaches_epsilon_with_the_counted_samples(result, method, baseline):
    sampled = reference(BOOK, method=method, samples=getattr(result.classical, baseline).samples)
    radius = stats.norm.isf(0.01 / 4) * max(sampled.standard_errors.contributions.values())
    assert radius == pytest.approx(EPSILON, rel=0.15)


def test_a_plan_on_either_side_of_the_break_even(result):
    baseline = result.classical.importance
    assert baseline.classical_wins == (baseline.samples <= result.queries["u_tail"]) == (baseline.break_even < EPSILON)
    for epsilon, we_win in ((baseline.break_even / 1.6, True), (baseline.break_even * 1.6, False)):
        calls = design(load_portfolio(BOOK, epsilon=epsilon)).estimator.queries["u_tail"]
        assert (calls < baseline.samples * (EPSILON / epsilon) ** 2) == we_win


@pytest.mark.parametrize("start", [1e-5, 0.003, 0.5])
def test_a_crossing_is_found_in_few_plans(start):
    def calls(error):
        return round(1e7 * error**-1.3)

    curve = QueryCurve(calls, (1e-7, 1), {start: calls(start)})
    assert curve.crossing(lambda error: round(1e5 / error**2)) == pytest.approx(0.01 ** (1 / 0.7), rel=0.08)
    assert len(curve.known) <= 4
    assert curve.crossing(lambda error: 1) is None
    assert curve.crossing(lambda error: round(1e9 / error**2)) is None


def test_amounts_are_in_the_portfolios_currency(result):
    book = dict(BOOK)
    book["obligors"] = [{**row, "exposure": 1000 * row["exposure"]} for row in book["obligors"]]
    scaled = resources(book, loss_unit=1000, epsilon=1000 * EPSILON)
    assert scaled.paper_queries == result.paper_queries
    before, after = result.classical, scaled.classical
    assert (after.plain.samples, after.importance.samples) == (before.plain.samples, before.importance.samples)
    assert after.importance.break_even == pytest.approx(1000 * before.importance.break_even)
    assert after.model_error == pytest.approx(1000 * before.model_error)


def test_the_verdict_says_when_a_break_even_is_finer_than_the_model(result):
    assert "finer than" not in " ".join(result.verdict)
    coarse = resources(BOOK, epsilon=2, factor_bits=1, factor_range=1)
    baseline, model_error = coarse.classical.importance, coarse.classical.model_error
    assert baseline.classical_wins and baseline.break_even < model_error
    assert f"{model_error / baseline.break_even:.2g} times finer than this model's own" in coarse.verdict[1]


def test_a_search_is_compared_at_its_tail_error():
    found = resources(BOOK, measure="var", tail_error=0.1)
    samples = found.classical.plain.samples
    assert 2 * stats.binom.sf(0.011 * samples, samples, 0.01) == pytest.approx(0.01, rel=0.15)
    assert found.classical.importance.samples < samples
    assert found.paper_queries is found.advantage is None
    assert "tail_error" in found.verdict[0]


def test_plain_sampling_must_reach_a_tail_without_variance():
    found = resources({**three_loans(), "obligors": obligors([("a", 3, 0.01, 0)])})
    assert found.classical.plain.samples == math.ceil(math.log(0.01) / math.log(0.99))
    assert found.classical.plain.break_even is None


def test_plain_sampling_and_the_paper_get_no_window_but_importance_sampling_does():
    book = {key: value for key, value in ladder(64).items() if key not in ("factor_bits", "factor_range")}
    book |= {"epsilon": 2, "estimator": "sampling"}
    found, known = resources(book), reference(book).continuous
    variance = max(known.sigma.values()) ** 2 / known.tail_probability
    assert found.advantage.ratio == pytest.approx(variance / 4, rel=0.15)
    assert found.classical.plain.samples == pytest.approx(
        monte_carlo_samples(variance, 2, 0.01, found.groups), rel=0.15
    )
    assert found.classical.importance.samples < found.classical.plain.samples / 5
    assert found.prepass.steps > 64 * known.threshold  # one pass of the recursion
    assert f"took {found.prepass.samples:,} samples" in " ".join(found.verdict)
