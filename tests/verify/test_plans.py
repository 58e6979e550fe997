"""A plan is judged by what it delivers. These bundles are consistent throughout, and of another version."""

import math
import re
from dataclasses import replace
from importlib import import_module

import pytest

from compiler.planner.plan import EstimatorPlan
from compiler.planner.sampling import SamplingPlan
from compiler.planner.search import SearchPlan
from tests.verify.forgeries import failures, with_plan

ASSEMBLE = {
    "multivariate": import_module("compiler.estimators.multivariate").assemble,
    "sampling": import_module("compiler.estimators.sampling").assemble,
    "search": import_module("compiler.estimators.search").assemble,
}


def judged(honest, case, change, folder):
    _, book, planned = honest(case)
    stated, kind = planned.estimator.plan, planned.estimator.decoding.kind
    if kind == "multivariate":
        plan = EstimatorPlan.from_json(stated)
    elif kind == "sampling":
        plan = SamplingPlan(stated["probability_floor"], stated["probability_ceiling"], stated["shots"])
    else:
        stages = tuple((stage["iterations"], stage["shots"]) for stage in stated["stages"])
        plan = SearchPlan(stages, tuple(stated["tiers"]), stated["most_thresholds"])
    return failures(with_plan(planned, ASSEMBLE[kind], change(plan), folder), book)


def last_round(**changes):
    def change(plan):
        last = plan.rounds[-1]
        changed = replace(last, **{key: new(getattr(last, key)) for key, new in changes.items()})
        return replace(plan, rounds=(*plan.rounds[:-1], changed))

    return change


def amplification(**changes):
    def change(plan):
        old = plan.amplification
        return replace(
            plan, amplification=replace(old, **{key: new(getattr(old, key)) for key, new in changes.items()})
        )

    return change


def scaled_steps(factor):
    return last_round(stages=lambda stages: tuple((math.ceil(n * factor), multiple) for n, multiple in stages))


@pytest.mark.parametrize(
    ("case", "change", "subject", "cause"),
    [
        ("sine", scaled_steps(1 / 3), "plan", "bias|blur|strays"),
        ("sine", last_round(bias=lambda _: 0.0), "plan", "bias"),
        ("sine", last_round(shots=lambda _: 4), "plan", "misses epsilon"),
        ("sine", last_round(gain=lambda gain: gain / 2), "plan", "misses epsilon"),
        ("sine", lambda plan: replace(plan, rounds=plan.rounds[-1:]), "plan", "misses epsilon"),
        ("sine", amplification(length=lambda length: length - 2), "amplify", "fails with probability"),
        ("paper", amplification(probability_floor=lambda floor: 2 * floor), "amplify", "rarer"),
        ("wide", scaled_steps(1 / 3), "plan", "steps would give more"),
        ("wide", last_round(bias=lambda _: 0.0), "plan", "bias"),
        ("wide", last_round(shots=lambda _: 1), "plan", "too few shots"),
        ("wide", lambda plan: replace(plan, taper=plan.taper / 2), "plan", "taper"),
        ("wide", amplification(width=lambda width: width + 0.05), "amplify", "fails with probability"),
        ("sampling", lambda plan: replace(plan, shots=plan.shots // 4), "plan", "misses epsilon"),
        ("sampling", lambda plan: replace(plan, ceiling=plan.floor), "plan", "likelier"),
        ("search", lambda plan: replace(plan, stages=tuple((k, 1) for k, _ in plan.stages)), "plan", "too few shots"),
    ],
)
def test_a_plan_that_does_not_deliver_fails(honest, tmp_path, case, change, subject, cause):
    found = judged(honest, case, change, tmp_path)
    assert list(found) == [subject]
    assert re.search(cause, found[subject])


@pytest.mark.parametrize(
    ("case", "change"),
    [
        ("sine", last_round(shots=lambda shots: 2 * shots)),
        ("wide", scaled_steps(2)),
        ("sampling", lambda plan: replace(plan, shots=2 * plan.shots)),
        ("search", lambda plan: replace(plan, stages=tuple((k, 2 * shots) for k, shots in plan.stages))),
    ],
)
def test_a_plan_that_no_build_would_choose_passes_if_it_delivers(honest, tmp_path, case, change):
    assert judged(honest, case, change, tmp_path) == {}
