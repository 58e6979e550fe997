"""Logical counts of each oracle, each program and the whole job, from the oracles' formulas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from compiler.blocks.logic import LogicalAnd
from compiler.circuit.oracle import Oracle
from compiler.design import Design
from compiler.resources.depth import Depths
from compiler.resources.prices import MARGOLUS_ROTATIONS, MARGOLUS_T, price, t_per_rotation

SYNTHESIS_SHARE = 0.1  # of delta


@dataclass(frozen=True)
class Counts:
    qubits: int  # declared in the QASM
    work_qubits: int  # clean qubits that the prices of many-controlled gates assume besides
    depth: int
    toffolis: int
    rotations: int
    cx: int  # the Toffolis' included
    t: int  # the Toffolis' and the rotations' included
    gates: Mapping[str, int]  # the standard gates as written, once unrolled
    runs: int  # in the whole job: calls to an oracle, or shots


@dataclass(frozen=True)
class LogicalCosts:
    oracles: Mapping[str, Counts]  # one call, by stem
    programs: Mapping[str, Counts]  # one shot, by path
    job: Counts  # all shots, one after another
    synthesis_error: float  # of all the job's rotations together
    t_per_rotation: int


def logical_costs(planned: Design) -> LogicalCosts:
    estimator, depths = planned.estimator, Depths()
    shots = [(program, estimator.shots[program.path]) for program in estimator.programs]
    job = _Job(shots)
    budget = SYNTHESIS_SHARE * planned.model.portfolio.settings.delta
    each = t_per_rotation(_counts(job, 0, 0, 0).rotations, budget)
    return LogicalCosts(
        oracles={
            oracle.stem: _counts(oracle, depths.of(oracle), job.calls[oracle.stem], each) for oracle in planned.oracles
        },
        programs={program.path: _counts(program, depths.of(program), times, each) for program, times in shots},
        job=_counts(
            job, sum(depths.of(program) * times for program, times in shots), sum(estimator.shots.values()), each
        ),
        synthesis_error=budget,
        t_per_rotation=each,
    )


class _Job(Oracle):
    stem = name = "job"

    def __init__(self, shots: Sequence[tuple[Oracle, int]]) -> None:
        self.parts = shots
        self.registers = max((program for program, _ in shots), key=lambda program: program.width).registers


def _counts(oracle: Oracle, depth: int, runs: int, t_each: int) -> Counts:
    priced = [(price(key), count) for key, count in oracle.gates.items()]
    ands = oracle.calls[LogicalAnd.stem]
    rotations = sum(cost.rotations * count for cost, count in priced) - MARGOLUS_ROTATIONS * ands
    return Counts(
        qubits=oracle.width,
        work_qubits=max((cost.work_qubits for cost, _ in priced), default=0),
        depth=depth,
        toffolis=sum(cost.toffolis * count for cost, count in priced) + ands,
        rotations=rotations,
        cx=sum(cost.cx * count for cost, count in priced),
        t=sum(cost.t * count for cost, count in priced) + MARGOLUS_T * ands + t_each * rotations,
        gates=dict(sorted(oracle.gates.items())),
        runs=runs,
    )
