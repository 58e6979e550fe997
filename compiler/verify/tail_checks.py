"""Check the parts of the tail oracle against the model. Each check returns what it covered."""

import json
import math
from collections.abc import Sequence

import numpy as np

from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import FLAG
from compiler.oracles.defaults import Defaults
from compiler.oracles.group_loss import GroupLoss
from compiler.oracles.loss_sum import LossSum
from compiler.oracles.normal import LawLoader
from compiler.oracles.tail import Tail
from compiler.verify.patterns import default_patterns, factor_values
from compiler.verify.subject import ANGLE_TOLERANCE, Layout, Mismatch, bits_of, number_in, require
from runtime.engine.inspection import InspectedGate
from runtime.laws.thresholds import offset_digits
from runtime.qasm import Gate
from runtime.support.arrays import Floats, Ints, chunks


def check_law(gate: Gate, oracle: LawLoader) -> str:
    state = Layout(oracle).inspect(gate).state()
    errors = abs(state - np.sqrt(oracle.probabilities))
    worst = int(errors.argmax())
    found, expected = f"{state[worst]:.9g}", f"{math.sqrt(oracle.probabilities[worst]):.9g}"
    require(errors[worst] <= ANGLE_TOLERANCE, f"value {worst} has amplitude {found}, where the law has {expected}")
    return f"all {len(state)} amplitudes"


def check_defaults(gate: Gate, oracle: Defaults) -> str:
    process = Layout(oracle).inspect(gate)
    return _check_draws(process, oracle, oracle, draws_factors=False)


def check_loss_sum(gate: Gate, oracle: LossSum) -> str:
    layout, units = Layout(oracle), oracle.sum.weights
    patterns, loss = default_patterns(units), layout.wires(oracle.loss)
    starts = np.random.default_rng(0).integers(1 << len(loss), size=len(patterns))
    rows = layout.blank(len(patterns))
    rows[:, layout.wires(oracle.obligors)], rows[:, loss] = patterns, bits_of(starts, len(loss))
    after = layout.inspect(gate).permute(rows)
    require((after[:, layout.wires(oracle.obligors)] == patterns).all(), "it changes an obligor's qubit")
    _require_equal(number_in(after, loss), (starts + patterns @ units) % (1 << len(loss)), "the sum")
    if oracle.sum.style == "increments":
        require(not after[:, layout.wires(oracle.carry)].any(), "it leaves a carry set")
    return f"the sum on {len(patterns):,} default patterns"


def check_tail(gate: Gate, oracle: Tail) -> str:
    event, layout = oracle.event, Layout(oracle)
    thresholds = [event.low] if event else sorted({1, oracle.example_threshold, oracle.total, oracle.total + 1})
    tried = exact = 0
    for low in thresholds:
        digits = [] if event else offset_digits(low, len(oracle.parameters))
        process = layout.inspect(gate, (math.pi * digit for digit in digits))
        losses = _check_flag(process, oracle, low, event.high if event else None)
        tried, exact = tried + len(losses), exact + int((losses == low).sum())
    draws = _check_draws(process, oracle, oracle.defaults, draws_factors=True)
    return f"the factor law; {draws}; sum and flag on {tried:,} default patterns, {exact:,} exactly at the threshold"


def check_group_loss(gate: Gate, oracle: GroupLoss, units: Ints) -> str:
    layout, patterns = Layout(oracle), default_patterns(units)
    rows = layout.blank(2 * len(patterns))
    flags = np.repeat([False, True], len(patterns))
    rows[:, layout.wires(FLAG, oracle.obligors)] = np.column_stack([flags, np.tile(patterns, (2, 1))])
    after = layout.inspect(gate).permute(rows)
    for group in oracle.groups:
        expected = flags * np.tile(patterns[:, group.obligors] @ units[group.obligors], 2)
        _require_equal(number_in(after, layout.wires(group.register)), expected, f"register {group.register.name}")
        after[:, layout.wires(group.register)] = False
    require((after == rows).all(), "it changes its inputs or leaves an ancilla set")
    return f"every group's loss, and clean ancillas, on {len(rows):,} basis states"


def _check_flag(process: InspectedGate, oracle: Tail, low: int, high: int | None) -> Ints:
    layout, model = Layout(oracle), oracle.defaults.model
    patterns = default_patterns(model.units, [low] if high is None else [low, high])
    obligors = layout.wires(oracle.defaults.obligors)
    # An obligor that is sure to default is set by logic, and any other by a rotation, for which the pattern stands in.
    by_logic = process.after_draws(layout.blank(1))[0, obligors]
    rows = layout.blank(len(patterns))
    rows[:, obligors] = patterns ^ by_logic
    after = process.after_draws(rows)
    require((after[:, obligors] == patterns).all(), "its logic changes an obligor's qubit")
    losses: Ints = patterns @ model.units
    marked = (losses >= low) & (losses <= (math.inf if high is None else high))
    wrong = np.flatnonzero(after[:, layout.wires(FLAG)[0]] != marked)
    require(not len(wrong), f"the flag is wrong at a loss of {losses[wrong[:1]].tolist()} units, with v = {low} units")
    offset = (1 << oracle.bits - 1) - low
    _require_equal(number_in(after, layout.wires(*oracle.sum_registers)), losses + offset, "the loss plus offset")
    if oracle.loss_sum.sum.style == "increments":
        require(not after[:, layout.wires(oracle.loss_sum.carry)].any(), "it leaves a carry set")
    return losses


def _check_draws(process: InspectedGate, oracle: Oracle, defaults: Defaults, *, draws_factors: bool) -> str:
    """Set the factor registers to each value, and read off what each rotation would do."""
    layout, model = Layout(oracle), defaults.model
    registers = [*defaults.factors, defaults.scale]
    laws = [model.normal.probabilities] * len(defaults.factors) + [model.scale.probabilities if model.scale else [1.0]]
    inputs, obligors = layout.wires(*registers), layout.wires(defaults.obligors)
    ancillas = layout.wires(*(register for register in defaults.registers if register not in defaults.state))
    rotated = process.rotated
    require(rotated <= {*obligors, *(inputs if draws_factors else ())}, "it rotates a qubit that should stay classical")
    every = factor_values([register.size for register in registers])
    for part in chunks(len(every), process.paths_at_once):
        values = every[part]
        bits = np.hstack([bits_of(values[:, i], register.size) for i, register in enumerate(registers)]).T
        chances, state = process.coins(inputs, bits)
        require((state[inputs] == bits).all(), "it changes a factor register")
        require(not state[ancillas].any(), "it leaves an ancilla set")
        require(not state[sorted(rotated.intersection(obligors))].any(), "it flips an obligor after its rotation")
        if draws_factors:
            drawn = np.prod(
                [np.where(b, chances.get(q, 0), 1 - chances.get(q, 0)) for q, b in zip(inputs, bits, strict=True)],
                axis=0,
            )
            law = np.prod([np.take(law, values[:, i]) for i, law in enumerate(laws)], axis=0)
            require(np.allclose(drawn, law, rtol=1e-6, atol=1e-12), "its factors do not follow the model's law")
        _check_pds(defaults, values, [chances.get(qubit, state[qubit].astype(float)) for qubit in obligors])
    return f"{len(obligors):,} conditional PDs at {len(every):,} factor values, and clean ancillas"


def _check_pds(defaults: Defaults, values: Ints, encoded: Sequence[Floats]) -> None:
    model = defaults.model
    top = (1 << model.factor_bits) - 1
    last = -1
    for obligor in np.argsort(model.profile_index, kind="stable").tolist():
        profile = int(model.profile_index[obligor])
        if profile != last:
            places = values[:, -1], model.drivers[model.profiles.driver[profile]].index(values[:, :-1], top)
            last, exact = profile, model.conditional_pd(profile)[places]
            allowed = defaults.pd_tolerance(profile)[places]
        worst = int((abs(encoded[obligor] - exact) - allowed).argmax())
        if abs(encoded[obligor][worst] - exact[worst]) > allowed[worst]:
            raise Mismatch(
                f"obligor {json.dumps(model.portfolio.ids[obligor])} defaults with probability "
                f"{encoded[obligor][worst]:.9g} at factor index {values[worst, :-1].tolist()}, "
                f"where the model has {exact[worst]:.9g}"
            )


def _require_equal(found: Ints, expected: Ints, what: str) -> None:
    row = int((found != expected).argmax())
    require(found[row] == expected[row], f"{what} is {found[row]:,} where it should be {expected[row]:,}")
