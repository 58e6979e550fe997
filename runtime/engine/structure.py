"""Find a program's structure in its text: never in a gate's name, a comment or the manifest.

The shape looked for is a preparation A, then any mix of diagonal operations and reflections A (phase on zero) A^-1.
A is itself of that shape, or a branching gate. Other qubits, the grids, may steer the outermost diagonal operations.
A program with grids may end with A^-1 and a bit, the witness, that says whether the work qubits came back to zero.
"""

from collections.abc import Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from runtime.engine.alternation import events, is_inverted, split_ending, witness_of
from runtime.engine.branching import branching_steps
from runtime.engine.diagonal import Generator, generator_of
from runtime.engine.grids import Grid, find_grids
from runtime.engine.operations import Block, Operation, Unstructured, bind_program
from runtime.engine.probe import Probe, bits_probe
from runtime.engine.process import Process
from runtime.engine.zero_state import phase_on_zero
from runtime.qasm.tree import Program

_MOST_MOVES = 1_000_000
_MOST_PREPARED = 12


class Move(NamedTuple):
    """`times` over: multiply by exp(i scale generator), then give the prepared state the phase `reflection`."""

    times: int
    scale: float
    reflection: float


class Level(NamedTuple):
    generator: Generator
    moves: tuple[Move, ...]


@dataclass(frozen=True, eq=False)
class Structure:
    process: Process
    levels: tuple[Level, ...]  # innermost first
    grids: tuple[Grid, ...]  # they steer the last level
    measured: tuple[int, ...]
    registers: tuple[range, ...]  # as declared
    witness: int | None = None  # a measured qubit that holds the projector on the prepared state

    @property
    def flag(self) -> int | None:
        """The qubit that the innermost level amplifies, if it is one."""
        return self.levels[0].generator.lone_qubit if len(self.levels) > bool(self.grids) else None

    @property
    def measured_work(self) -> list[int]:
        """The measured qubits that a path decides."""
        others = {self.witness, *(qubit for grid in self.grids for qubit in grid.qubits)}
        return [qubit for qubit in self.measured if qubit not in others]

    @property
    def probes(self) -> list[Probe]:
        """All that the program can tell about a path: each level's features, then the measured bits."""
        return [*(level.generator.probe for level in self.levels), bits_probe(self.measured_work)]


_prepared: dict[object, tuple[Process, tuple[Level, ...]]] = {}


def find_structure(program: Program, inputs: Mapping[str, float]) -> Structure:
    """Raises Unstructured, with the line at which the search ended."""
    blocks = bind_program(program, inputs)
    registers = tuple(program.registers.values())
    start = _preparation_index(blocks, program.width)
    if start is None:
        return Structure(*_prepare(tuple(blocks), program.width), (), program.measured, registers)
    work = set(blocks[start].operations[0].qubits)
    end = len(blocks)
    while end > start + 1 and all(work.isdisjoint(operation.qubits) for operation in blocks[end - 1].operations):
        end -= 1
    before, after = blocks[:start], blocks[end:]
    on_grids = {qubit for block in (*before, *after) for operation in block.operations for qubit in operation.qubits}
    if not work.isdisjoint(on_grids):
        return Structure(*_prepare(tuple(blocks), program.width), (), program.measured, registers)
    body, ending = split_ending(blocks[start:end]) if on_grids else (blocks[start:end], [])
    process, levels = _reflections(body, program.width, on_grids)
    witness = witness_of(ending, process, set(program.measured) - on_grids, on_grids) if ending else None
    grids = find_grids(before, after, levels[-1].generator)
    return Structure(process, levels, grids, program.measured, registers, witness)


def _prepare(blocks: tuple[Block, ...], width: int) -> tuple[Process, tuple[Level, ...]]:
    """Blocks that act on zeros, with no grids. A bundle's programs have them in common, so the last few are kept."""
    key = width, *((times, *((each.identity, each.inverse) for each in operations)) for times, operations in blocks)
    found = _prepared.pop(key, None) or _prepare_afresh(blocks, width)
    _prepared[key] = found
    if len(_prepared) > _MOST_PREPARED:
        del _prepared[next(iter(_prepared))]
    return found


def _prepare_afresh(blocks: tuple[Block, ...], width: int) -> tuple[Process, tuple[Level, ...]]:
    if len(blocks) == 1 and blocks[0].times == 1 and blocks[0].operations[0].gate and len(blocks[0].operations) == 1:
        body = [Block(1, (operation,)) for operation in blocks[0].operations[0].expand()]
        if _preparation_index(body, width) == 0:
            return _reflections(body, width, frozenset())
    for block in blocks:
        if block.times > 1:
            raise Unstructured(block.operations[0].line, "this loop does not reflect about a state prepared earlier")
    return Process(width, branching_steps(operation for block in blocks for operation in block.operations)), ()


def _preparation_index(blocks: Sequence[Block], width: int) -> int | None:
    """The first call to a gate that rotates, and that a later operation inverts."""
    for index, (times, operations) in enumerate(blocks):
        first = operations[0]
        if times > 1 or len(operations) > 1 or not first.gate or first.inverse:
            continue
        later = (operation for block in blocks[index + 1 :] for operation in block.operations)
        if is_inverted(first, later) and _rotates(first, width):
            return index
    return None


def _rotates(operation: Operation, width: int) -> bool:
    with suppress(Unstructured):
        return bool(_prepare((Block(1, (operation,)),), width)[0].rotations)
    return True


def _reflections(blocks: Sequence[Block], width: int, grid: Set[int]) -> tuple[Process, tuple[Level, ...]]:
    """The first block is the preparation."""
    preparation = blocks[0].operations[0]
    process, inner = _prepare((blocks[0],), width)
    # Undoing the preparation clears every qubit but the rotated ones, whatever phases came between.
    free = frozenset(rotation.target for rotation in process.rotations)
    generators: dict[Operation, tuple[Generator, float]] = {}
    moves: list[Move] = []
    scale = 0.0
    for times, operations in blocks[1:]:
        pairs: list[tuple[float, float]] = []  # the scale before each reflection, and its phase
        trailing = 0.0
        for event in events(preparation, operations):
            if isinstance(event, list):
                if not grid.isdisjoint(qubit for operation in event for qubit in operation.qubits):
                    raise Unstructured(event[0].line, "a grid qubit takes part in a reflection")
                pairs.append((trailing, phase_on_zero(event, free, event[0].line) if event else 0.0))
                trailing = 0.0
                continue
            key = event._replace(line=0)
            if key not in generators:
                generators[key] = generator_of(event, grid)
                if generators[key][0].key != next(iter(generators.values()))[0].key:
                    raise Unstructured(event.line, "these phases are not proportional to the earlier ones")
            trailing += generators[key][1]
        if not pairs:
            scale += times * trailing
            continue
        moves += [Move(1, scale + pairs[0][0], pairs[0][1]), *(Move(1, *pair) for pair in pairs[1:])]
        again = [(trailing + pairs[0][0], pairs[0][1]), *pairs[1:]]
        if len(pairs) > 1 and times * len(pairs) > _MOST_MOVES:
            raise Unstructured(operations[0].line, "this loop holds several reflections and repeats too often")
        moves += [Move(times - 1, *again[0])] if len(pairs) == 1 else [Move(1, *pair) for pair in again] * (times - 1)
        scale = trailing
    if not generators:
        raise Unstructured(preparation.line, "no phase stands between the reflections about this state")
    moves = [move for move in (*moves, Move(1, scale, 0.0)) if move.times]
    return process, (*inner, Level(next(iter(generators.values()))[0], tuple(moves)))
