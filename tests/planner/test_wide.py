import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.coverage_books import EXACT
from benchmarks.trials import measure_coverage
from compiler.build import build
from compiler.design import design
from compiler.estimators import Problem
from compiler.estimators.multivariate import goal_of
from compiler.planner.plan import EstimatorPlan
from compiler.planner.wide_allowances import wide_faults
from compiler.portfolio import load_portfolio
from compiler.reference import reference
from runtime.engine import outcome_probabilities
from runtime.laws.wide import lost_share, shot_deviation
from tests.books import ladder, skewed_4, three_loans


def planned(book, **options):
    return design(load_portfolio(book, **options))


@pytest.mark.parametrize("name", ["ladder 12, loose", "heavy-tailed exposures", "ladder 12, as written", "borrowers"])
def test_a_slice_of_the_coverage_study(tmp_path, name):
    bundle, found = measure_coverage(EXACT[name], tmp_path, trials=200)
    assert bundle.manifest.decoding.taper and found.p_value > 0.01


@pytest.mark.parametrize("name", ["heavy-tailed, 1 group", "three loans, 6 grid bits", "near-certain defaults"])
def test_the_exact_outcome_law_keeps_to_the_planned_bias_blur_and_leak(tmp_path, name):
    book = EXACT[name] | {"grid_bits": 6}
    bundle, truth = build(book, tmp_path), np.array(list(reference(book).contributions.values()))
    plan, job = bundle.manifest.decoding, bundle.manifest.jobs[-1]
    last, law = plan.rounds[-1], outcome_probabilities(bundle.read(job.program), job.inputs)
    words, weights = np.array([int(bits, 2) for bits in law]), np.array(list(law.values()))
    returned = words >> 6 * len(truth) == 1
    values = words[returned, None] >> 6 * np.arange(len(truth)) & 63
    errors = (values - job.inputs["shift"] - truth * last.gain / (2 * np.pi) + 32) % 64 - 32
    is_near = (abs(errors) < 5).all(axis=1)
    assert 1 - weights[returned][is_near].sum() <= 2 * lost_share(0.01, 3)
    near = weights[returned] * is_near / weights[returned][is_near].sum()
    assert (abs(near @ errors) * 2 * np.pi / last.gain <= last.bias).all()
    assert (np.sqrt(near @ (errors - near @ errors) ** 2) <= shot_deviation(6, plan.taper, last.blur) * 1.01).all()


def test_ladder_12_takes_under_100_000_calls_and_the_papers_amplification_more():
    aimed, fixed = (planned(ladder(12), amplification=kind).estimator.queries for kind in ("aimed", "fixed-point"))
    assert aimed["u_tail"] <= 100_000 < fixed["u_tail"]


def test_calls_grow_no_faster_than_the_power_1_15():
    coarse, fine = (planned(ladder(12), epsilon=4.42 / ratio).estimator.queries["u_tail"] for ratio in (1e3, 1e6))
    assert 1 < math.log(fine / coarse) / math.log(1e3) <= 1.15


@pytest.mark.parametrize("bits", [3, 6])
def test_shots_sets_the_least_in_every_round(bits):
    estimator = planned(three_loans(), shots=37, grid_bits=bits).estimator
    for program in estimator.programs:
        assert sum(job.shots for job in estimator.jobs if job.program == program.path) >= 37


def test_a_book_that_fits_a_statevector_keeps_small_grids():
    assert max(program.width for program in planned(skewed_4()).estimator.programs) <= 20


def test_rare_outcomes_that_hold_back_deep_shots_get_shallow_ones():
    assert planned(EXACT["huge loan, PD 1e-6"]).estimator.queries["u_tail"] < 15_000


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({}, None),
        ({"shots": 2}, "too few shots"),
        ({"gain": 100.0}, "too shallow"),
        ({"bias": 0.0}, "more bias"),
        ({"stages": ((200, 1),)}, "more leaks"),
    ],
)
def test_a_plan_is_judged_by_what_it_would_deliver(change, fault):
    found = planned(ladder(12))
    plan = EstimatorPlan.from_json(found.estimator.plan)
    edited = replace(plan, rounds=(*plan.rounds[:-1], replace(plan.rounds[-1], **change)))
    goal = goal_of(Problem(found.route, found.discretisation, found.prepass), 0.0, plan.grid_bits)
    faults = " ".join(wide_faults(edited, found.prepass, goal))
    assert fault in faults if fault else not faults
