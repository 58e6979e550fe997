"""Check that the tail oracle joins its parts as the model needs, and flags the right losses.

It must load the factors, apply `defaults`, toss the tie's coin, and do nothing after that but logic.
"""

import math
from collections.abc import Sequence

import numpy as np

from compiler.circuit.registers import FLAG
from compiler.oracles.tail import Tail
from compiler.verify.algebra import ONE, Algebra, combined
from compiler.verify.patterns import default_patterns
from compiler.verify.subject import ANGLE_TOLERANCE, Subject, bits_of, require
from compiler.verify.sums import group_losses, require_sum
from runtime.qasm import Call


def check_tail(subject: Subject, oracle: Tail) -> str:
    drawn, calls = _after_draws(subject, oracle)
    calls = _after_tie(subject, oracle, calls)
    digits, calls = _without_digits(subject, oracle, calls)
    require(not any(call.arguments for call in calls), "a gate takes an angle where only logic is expected")
    require(not subject.part(calls).rotated, "it rotates a qubit that should stay classical")
    tried = _try_patterns(subject, oracle, calls, digits)
    _prove(subject, oracle, calls, [*drawn, *subject.wires(oracle.tie)], digits)
    thresholds = "" if oracle.event else " and every threshold"
    return f"its parts' wiring; sum and flag, proved for all patterns of defaults{thresholds}, and run on {tried}"


def _after_draws(subject: Subject, oracle: Tail) -> tuple[Sequence[int], Sequence[Call]]:
    """The qubits of `defaults`, and the calls that follow it."""
    body, loaders = subject.definition.body, oracle.defaults.loaders
    for place, (loader, register) in enumerate(loaders):
        is_loaded = place < len(body) and _applies(body[place], loader.name, subject.wires(register))
        require(is_loaded, f"it does not start by applying {loader.name} to register {register.name}")
    call = body[len(loaders)] if len(body) > len(loaders) else None
    wires = subject.named(call.gate.qubits) if call and call.gate else []
    require(call and _applies(call, oracle.defaults.name, wires), "it does not then apply defaults to its own qubits")
    return wires, body[len(loaders) + 1 :]


def _after_tie(subject: Subject, oracle: Tail, calls: Sequence[Call]) -> Sequence[Call]:
    if not oracle.event or not oracle.tie.size:
        return calls
    is_coin = calls and _applies(calls[0], "ry", subject.wires(oracle.tie))
    angle = calls[0].arguments[0] if is_coin else None
    require(isinstance(angle, float), "it does not rotate the tie's qubit after the defaults")
    assert isinstance(angle, float)
    found, tie = math.sin(angle / 2) ** 2, oracle.event.tie
    is_close = abs(math.sqrt(found) - math.sqrt(tie)) <= ANGLE_TOLERANCE
    require(is_close, f"it marks a loss of exactly v with probability {found:.9g}, where the model has {tie:.9g}")
    return calls[1:]


def _without_digits(subject: Subject, oracle: Tail, calls: Sequence[Call]) -> tuple[list[int], list[Call]]:
    """Where the threshold is a parameter: the qubits that its digits set while they are fresh, and the other calls."""
    wires = subject.wires(*oracle.sum_registers)[: len(oracle.parameters)]
    pending = dict(zip(wires, subject.definition.parameters, strict=True))
    others = []
    for call in calls:
        if pending and not pending.keys().isdisjoint(call.qubits):
            is_digit = _applies(call, "ry", call.qubits[:1]) and call.arguments == (pending.pop(call.qubits[0]),)
            require(is_digit, "the sum does not start from the threshold's digits")
        else:
            others.append(call)
    require(not pending, "a digit of the threshold is not loaded")
    return wires, others


def _try_patterns(subject: Subject, oracle: Tail, calls: Sequence[Call], digits: Sequence[int]) -> str:
    """A second opinion beside the proof, which also gives a fault an example."""
    terms, event = oracle.defaults.terms, oracle.event
    low, high = (event.low, event.high) if event else (oracle.example_threshold, None)
    patterns = default_patterns(terms.qubit_weights, [low] if high is None else [low, high])
    losses = patterns @ terms.qubit_weights
    patterns, losses = patterns[losses <= oracle.total], losses[losses <= oracle.total]
    ties = np.arange(len(patterns)) % 2 == 0 if oracle.tie.size else True
    rows = subject.blank(len(patterns))
    rows[:, subject.wires(*terms.registers)] = patterns
    rows[:, subject.wires(oracle.tie)] = np.reshape(ties, (-1, 1))
    rows[:, digits] = bits_of(np.array([(1 << len(digits)) - low]), len(digits))
    flags = subject.part(calls).permute(rows)[:, subject.wires(FLAG)[0]]
    marked = (losses + ties > low) & (losses <= (math.inf if high is None else high))
    wrong = losses[flags != marked][:1].tolist()
    require(not wrong, f"the flag is wrong at a loss of {wrong} units, with v = {low} units")
    return f"{len(patterns):,}, {int((losses == low).sum()):,} exactly at the threshold"


def _prove(subject: Subject, oracle: Tail, calls: Sequence[Call], free: Sequence[int], digits: Sequence[int]) -> None:
    """The sum starts at half its range less the least marked loss, so its top bit is the comparison."""
    algebra, terms, event = Algebra([*free, *digits]), oracle.defaults.terms, oracle.event
    losses = group_losses(algebra, terms, subject.wires(*terms.registers))
    register, flag = subject.wires(*oracle.sum_registers), subject.wires(FLAG)[0]
    half = 1 << len(register) - 1
    least = event.low + oracle.tie.size if event else 1
    require(least <= half and oracle.total + oracle.tie.size - least < half, "the loss register can overflow")
    start = [{ONE: half - least} if event else algebra.number(digits), algebra.number(subject.wires(oracle.tie))]

    algebra.apply(subject.part(calls[:-1] if oracle.band else calls).logic)
    require(all(map(algebra.is_restored, free)), "its logic changes a qubit that was drawn")
    if oracle.group_sums:
        sums = [(group.register.name, subject.wires(group.register)) for group in oracle.group_sums.groups]
        for (name, wires), loss in zip(sums, losses, strict=True):
            require(sum(loss.values()) < 1 << len(wires), f"register {name} can overflow")
            require_sum(algebra, wires, loss, f"register {name}")
        losses = [algebra.number(wires) for _, wires in sums]
    require_sum(algebra, register, combined((part, 1) for part in (*start, *losses)), "the loss register")
    if oracle.band and event and event.high is not None:
        require(algebra.is_restored(flag), "the flag is set before the loss is compared with the band")
        last = Algebra(inputs := set(calls[-1].qubits) - {flag})
        last.apply(subject.part(calls[-1:]).logic)
        is_band = inputs <= set(register) and last.marks_range(flag, register, half, half + event.high - event.low)
        require(is_band and all(map(last.is_restored, inputs)), "its last gate does not flag the band and no more")


def _applies(call: Call, name: str, wires: Sequence[int]) -> bool:
    return (call.name, call.qubits, call.controls, call.inverse) == (name, tuple(wires), (), False)
