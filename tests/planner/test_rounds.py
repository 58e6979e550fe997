import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.coverage_books import EXACT
from benchmarks.trials import measure_coverage
from compiler.build import build
from compiler.design import design
from compiler.model import Shape
from compiler.planner.distortion import StepModel
from compiler.planner.ladder import round_down, round_up
from compiler.portfolio import load_portfolio
from compiler.reference import reference
from runtime.engine import outcome_probabilities
from runtime.laws.budget import INTERVAL_SHARE
from runtime.laws.grid import STRAY_SHARE
from runtime.laws.rounds import RoundRun, interval_radius
from tests.books import ladder, three_loans


def planned(book, **options):
    return design(load_portfolio(book, **options))


@pytest.mark.parametrize(
    "name",
    [
        "three loans",
        "three loans, delta 0.1",
        "three loans, 1 grid bit",
        "huge loan, PD 1e-4",
        "near-constant group",
        "VaR, too close to call",
        "sampling",
    ],
)
def test_a_slice_of_the_coverage_study(tmp_path, name):
    assert measure_coverage(EXACT[name], tmp_path, trials=200)[1].p_value > 0.01


@pytest.mark.parametrize("name", ["heavy-tailed, 1 group", "near-certain defaults"])
def test_rare_outcomes_do_not_resonate(tmp_path, name):
    """In these books the failure branch, or a near-certain loan's survival, can reach a phase of pi."""
    bundle = build(EXACT[name], tmp_path)
    plan, job = bundle.manifest.decoding, bundle.manifest.jobs[-1]
    law, size = outcome_probabilities(bundle.read(job.program), job.inputs), 2**plan.grid_bits
    outcomes = np.array([int(bits, 2) for bits in law])
    for group, exact in enumerate(reference(EXACT[name]).contributions.values()):
        peak = exact * plan.rounds[-1].gain / (2 * np.pi) + job.inputs["shift"]
        distances = abs((outcomes // size**group - peak + size / 2) % size - size / 2)
        assert np.dot(list(law.values()), distances > 2) <= STRAY_SHARE


def test_ladder_12_takes_at_most_8000_calls_to_u_p():
    assert planned(ladder(12)).estimator.queries["u_p"] <= 8000


def test_the_cost_grows_about_as_one_over_epsilon():
    coarse, fine = (planned(three_loans(), epsilon=1.3 / ratio).estimator.queries["u_tail"] for ratio in (1e3, 1e6))
    assert 1 <= math.log(fine / coarse, 1e3) <= 1.2


@settings(max_examples=15)
@given(st.floats(-4, 1), st.floats(-9, -0.31), st.integers(1, 4))
def test_the_decoder_finds_every_plan_good_for_epsilon(log_epsilon, log_delta, bits):
    manifest = planned(three_loans(), epsilon=10**log_epsilon, delta=10**log_delta, grid_bits=bits).manifest({})
    runs = tuple(
        RoundRun(
            2 * math.pi / round_.gain, round_.bias, sum(j.shots for j in manifest.jobs if j.program == round_.program)
        )
        for round_ in manifest.decoding.rounds
    )
    assert interval_radius(bits, runs, 3.0, INTERVAL_SHARE * manifest.delta / 2, manifest.epsilon) <= manifest.epsilon


@pytest.mark.parametrize(("epsilon", "order"), [(0.3, 1), (0.01, 2), (1e-4, 3), (1e-7, 4)])
def test_each_rounds_steps_cancel_the_odd_terms(epsilon, order):
    stages = planned(three_loans(), epsilon=epsilon).estimator.programs[-1].stages
    assert len(stages) >= order
    for power in range(3, 2 * len(stages), 2):
        rounding = sum(abs(multiple) ** power for _, multiple in stages[:-1]) / 2  # half a step at each multiple
        assert abs(sum(steps * multiple**power for steps, multiple in stages)) <= rounding


def test_the_predicted_bias_is_the_third_moment_term():
    losses, weights = np.array([[0.0], [10.0]]), np.array([0.9, 0.1])
    model = StepModel(Shape(losses, weights, exact=True), weights @ losses, grid_bits=1)
    third_moment, size, direction = 72.0, 2**-7, 0.25
    bias = model.distortion(size, [(10, 1)], failure=0.0, step=1.0).bias
    assert bias == pytest.approx(third_moment * (size * direction) ** 2 / 4, rel=1e-3)


def test_most_small_edits_leave_the_plan_unchanged():
    def plan(edited):
        book = ladder(12)
        book["obligors"] = [
            row | {"pd": row["pd"] * (1.02 if k == edited else 1)} for k, row in enumerate(book["obligors"])
        ]
        return planned(book).estimator.jobs

    original = plan(None)
    assert sum(plan(edited) == original for edited in range(6)) >= 5


@given(st.floats(1e-12, 1e12), st.integers(1, 4))
def test_the_ladder_rounds_outward_and_not_far(value, rungs):
    assert value / 2.01 ** (1 / rungs) <= round_down(value, rungs) <= value * (1 + 1e-9)
    assert value * (1 - 1e-9) <= round_up(value, rungs) <= value * 2.01 ** (1 / rungs)
