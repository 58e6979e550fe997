"""Check amplification, the direction phases and the programs. Each check returns what it covered."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import FLAG
from compiler.design import Design
from compiler.oracles.amplify import Amplify
from compiler.oracles.direction_phase import DirectionPhase
from compiler.oracles.inverse_qft import InverseQft
from compiler.oracles.zero_phase import ZeroPhase
from compiler.planner.amplification import Amplification
from compiler.programs.measured import MeasuredProgram
from compiler.programs.round import RoundProgram
from compiler.programs.search import SearchProgram
from compiler.verify.patterns import default_patterns
from compiler.verify.subject import ANGLE_TOLERANCE, Layout, Mismatch, bits_of, require, same_phase
from runtime.bundle.manifest import Job, Manifest, Multivariate, Search
from runtime.engine.inspection import Reflections, Structure, inspect_program, reflections
from runtime.laws.grid import grid_amplitudes, grid_directions
from runtime.qasm import Call, Gate, Program
from runtime.support.arrays import Bools, Complexes, Floats


def check_zero_phase(gate: Gate, oracle: ZeroPhase) -> str:
    layout = Layout(oracle)
    tested = set(layout.wires(*oracle.tested))
    require(same_phase(layout.inspect(gate, [1.0]).phase_on_zero(tested), 1.0), "its phase is not its angle")
    return f"a phase on the all-zero state of {len(tested):,} qubits and on no other, and clean ancillas"


def check_amplify(program: Program, oracle: Amplify, manifest: Manifest, probability: float) -> str:
    require(program.width == oracle.width, f"it has {program.width:,} qubits; the model needs {oracle.width:,}")
    try:
        stated = manifest.plan["amplification"]
        plan = Amplification(float(stated["probability_floor"]), float(stated["failure"]))
        require(0 < plan.probability_floor <= probability * (1 + 1e-9), "the tail is rarer than the plan assumes")
        require(plan.length <= program.size, "it is shorter than the manifest's plan")
    except (KeyError, TypeError, ValueError, ArithmeticError):
        raise Mismatch("the manifest's plan states no usable amplification") from None
    levels = reflections(inspect_program(program, {}))
    require(len(levels) == (plan.length > 1), "it is not one sequence of reflections about the tail oracle's state")
    failure = 1 - probability
    if levels:
        _require_flag_phases(levels[0], oracle, plan.phases)
        failure = levels[0].failure(probability)
    require(failure <= plan.failure * (1 + 1e-6), f"it fails with probability {failure:.3g}, past {plan.failure:.3g}")
    return f"{plan.length - 1} phases; it fails with probability {max(failure, 0):.2g}, within {plan.failure:.2g}"


def check_direction_phase(gate: Gate, oracle: DirectionPhase) -> str:
    layout = Layout(oracle)
    inspected, grids = layout.inspect(gate, [1.0]), set(layout.wires(*oracle.grids))
    return _check_phases(lambda rows: inspected.phases(rows, grids), 2 << oracle.grids[0].size, layout, oracle)


def check_inverse_qft(gate: Gate, oracle: InverseQft) -> str:
    matrix = Layout(oracle).inspect(gate).matrix()
    require(abs(matrix - _readout(oracle.width, 0)).max() <= ANGLE_TOLERANCE, "it is not the inverse Fourier transform")
    return "its whole matrix"


def check_program(program: Program, oracle: MeasuredProgram, manifest: Manifest, planned: Design) -> str:
    layout = Layout(oracle)
    require(program.width == oracle.width, f"it has {program.width:,} qubits; the model needs {oracle.width:,}")
    require(
        list(program.measured) == layout.wires(*oracle.measured), "it measures the wrong qubits, or in the wrong order"
    )
    prepared = oracle.step.amplify if isinstance(oracle, RoundProgram) else planned.tail
    first = [call.qubits for call in program.body if isinstance(call, Call) and call.name == prepared.name]
    require(first == [tuple(range(prepared.width))], f"it does not apply {prepared.name} once, to its qubits in order")
    jobs = [job for job in manifest.jobs if job.program == program.source]
    require(jobs, "no job runs it")
    for job in jobs:
        structure = inspect_program(program, job.inputs)
        if isinstance(oracle, RoundProgram) and isinstance(manifest.decoding, Multivariate):
            gains = {round_.program: round_.gain for round_ in manifest.decoding.rounds}
            _check_round(structure, oracle, job, gains[program.source] * manifest.loss_unit)
        elif isinstance(oracle, SearchProgram) and isinstance(manifest.decoding, Search):
            iterations = {stage.program: stage.iterations for stage in manifest.decoding.stages}[program.source]
            require(len(structure.levels) == (iterations > 0), "it is not a sequence of Grover iterations")
            for level in reflections(structure):
                _require_flag_phases(level, oracle, [(math.pi, math.pi)] * iterations)
    return f"its structure, phases and measurements, with the inputs of {len(jobs)} jobs"


def _check_round(structure: Structure, oracle: RoundProgram, job: Job, gain: float) -> None:
    layout, bits = Layout(oracle), oracle.grid_bits
    expected = [layout.wires(grid) for grid in oracle.grids]
    require([list(grid.qubits) for grid in structure.grids] == expected, "its grids are not one register per group")
    for grid in structure.grids:
        require(
            abs(grid.amplitudes - grid_amplitudes(bits)).max() <= ANGLE_TOLERANCE, "a grid starts in the wrong state"
        )
        error = abs(grid.readout - _readout(bits, job.inputs["shift"])).max()
        require(error <= ANGLE_TOLERANCE, "a grid's readout is not its shift and the inverse Fourier transform")
    steps = reflections(structure)[-1]
    turns = [reflection for _, _, reflection in steps.moves[:-1]]
    require(turns and same_phase(turns, math.pi), "a step does not reflect about the amplified state")
    _check_phases(steps.phases, gain, layout, oracle.step.direction_phase)


def _check_phases(phases: Callable[[Bools], Floats], gain: float, layout: Layout, phase: DirectionPhase) -> str:
    """Require phases = gain * u . xi on basis states."""
    model, bits = phase.model, phase.grids[0].size
    patterns = np.tile(default_patterns(model.units), (2, 1))
    random = np.random.default_rng(0)
    flags = np.arange(len(patterns)) >= len(patterns) // 2
    values = random.integers(1 << bits, size=(len(patterns), len(phase.grids)))
    rows = layout.blank(len(patterns))
    rows[:, layout.wires(FLAG, phase.obligors)] = np.column_stack([flags, patterns])
    rows[:, layout.wires(*phase.grids)] = bits_of(values.ravel(), bits).reshape(len(rows), -1)
    found = phases(rows)
    directions = grid_directions(bits)[values]
    expected = (
        gain
        * flags
        * np.array(
            [(y * model.units) @ u[model.portfolio.group_index] for y, u in zip(patterns, directions, strict=True)]
        )
    )
    worst = int(abs(found - expected).argmax())
    close = abs(found[worst] - expected[worst]) <= 1e-11 * abs(expected).max()
    require(close, f"a direction phase is {found[worst]:.9g} where it should be {expected[worst]:.9g}")
    return f"the phase on {len(rows):,} basis states, and clean ancillas"


def _require_flag_phases(level: Reflections, oracle: Oracle, phases: Sequence[tuple[float, float]]) -> None:
    require(level.acts_on_alone(*Layout(oracle).wires(FLAG)), "its phases do not act on the flag alone")
    require(level.steps == len(phases), f"it does not have {len(phases):,} steps")
    found = np.repeat([move[1:] for move in level.moves], [move[0] for move in level.moves], axis=0)
    for step, (pair, wanted) in enumerate(zip(found, [*phases, (0, 0)], strict=True), 1):
        require(same_phase(pair, wanted), f"step {step} has the phases {pair.tolist()}, not {list(wanted)}")


def _readout(bits: int, shift: float) -> Complexes:
    values = np.arange(1 << bits)
    return np.asarray(np.exp(2j * np.pi * np.outer(shift - values, values) / len(values)) / math.sqrt(len(values)))
