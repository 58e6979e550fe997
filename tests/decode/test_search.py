import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.trials import measure_coverage
from compiler.design import design
from compiler.planner.search import plan_search
from compiler.portfolio import load_portfolio
from runtime.decode import decode, pending_jobs
from runtime.errors import CheckFailed
from runtime.tasks import Outcome
from tests.books import ladder


@pytest.fixture(scope="module")
def manifest():
    return design(load_portfolio(ladder(12), measure="var", confidence=0.999, tail_error=0.02)).manifest({})


def searched(manifest, tail_probability, seed=0, noise_per_call=0.0):
    """Answer the search's jobs from Grover's closed form."""
    random, plan, outcomes, calls = np.random.default_rng(seed), manifest.decoding, {}, 0
    while jobs := pending_jobs(manifest, outcomes):
        for job in jobs:
            threshold = 2**plan.threshold_bits - sum(int(digit) << n for n, digit in enumerate(job.inputs.values()))
            power = manifest.programs[job.program].u_tail
            p = tail_probability(threshold) if threshold <= plan.total_units else 0
            kept = (1 - noise_per_call) ** power
            ones = int(random.binomial(job.shots, kept * math.sin(power * math.asin(p**0.5)) ** 2 + (1 - kept) / 2))
            outcomes[job.id] = Outcome({"1": ones, "0": job.shots - ones})
            calls += power * job.shots
    assert calls <= manifest.queries["u_tail"]
    return decode(manifest, outcomes, "test")


@settings(max_examples=20)
@given(st.integers(0, 48), st.floats(1.021, 900), st.floats(0, 0.979))
def test_var_is_found_exactly_where_no_probability_is_close(manifest, var, above, below):
    total = searched(manifest, lambda v: 0.001 * (above if v <= var else below)).total
    assert (total.low, total.estimate, total.high) == (var, var, var)


def test_probabilities_too_close_to_call_give_the_bracket(manifest):
    result = searched(manifest, lambda v: 0.01 if v <= 20 else 0.001 if v <= 30 else 0.0001)
    assert (result.total.low, result.total.high) == (20, 30)
    assert "too close" in result.warnings[0]
    assert result.figures["economic_capital"] == result.total.estimate - result.figures["expected_loss"]


@pytest.mark.parametrize("noise", [2e-4, 1e-2, 1])
def test_the_control_jobs_expose_noise(manifest, noise):
    with pytest.raises(CheckFailed, match="control"):
        searched(manifest, lambda v: 0.8**v, noise_per_call=noise)


def test_the_cost_grows_as_one_over_the_error_and_the_root_of_the_tail():
    def calls(confidence, error):
        return plan_search(confidence, error, 0.01, 1000).u_tail

    assert 50 < calls(0.99, 1e-4) / calls(0.99, 1e-2) < 200
    assert 5 < calls(0.9999, 1e-2) / calls(0.99, 1e-2) < 20


def test_the_bundle_holds_nothing_that_depends_on_the_classical_var():
    def compiled(scale):
        book = ladder(12) | {"epsilon": "1%"}
        book["obligors"] = [row | {"pd": row["pd"] * scale} for row in book["obligors"]]
        manifest = design(load_portfolio(book, measure="var")).manifest({})
        return manifest.epsilon, manifest.threshold, manifest.settings, manifest.plan, manifest.jobs

    assert compiled(1) == compiled(5)


def test_ladder_12_takes_under_60_000_calls_in_a_few_batches(tmp_path):
    found = measure_coverage(ladder(12) | {"measure": "var"}, tmp_path, trials=10)[1]
    assert not found.misses and found.calls <= 60_000


def test_a_smooth_tail_over_many_units_is_bracketed_in_a_dozen_batches():
    book = ladder(12) | {"epsilon": "1%"}
    book["obligors"] = [row | {"exposure": 301 * row["exposure"]} for row in book["obligors"]]
    manifest = design(load_portfolio(book, measure="var")).manifest({})
    result = searched(manifest, lambda v: min(1, 0.01 * math.exp((3000.5 - v) / 600)))
    assert 2980 <= result.total.low <= 3000 <= result.total.high <= 3020
    assert len(result.steps) <= 13


def test_the_search_stops_at_its_limit_on_calls_with_the_bracket_that_it_has(manifest):
    result = searched(replace(manifest, queries={"u_p": 0, "u_tail": 100_000}), lambda v: 0.001 * 1.02 ** (20.5 - v))
    assert result.total.low < 20 < result.total.high
    assert "limit on calls" in result.warnings[0]


def test_tail_probabilities_that_rise_with_the_threshold_are_refused(manifest):
    with pytest.raises(CheckFailed, match="higher tail probability"):
        searched(manifest, lambda v: 0.1 if v > 30 else 0.0)
