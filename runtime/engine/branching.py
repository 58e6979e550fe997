"""Recognise a gate made of reversible logic and rotations onto fresh qubits.

Applied to zeros, such a gate is a classical random process: each rotation is a biased coin, whose bias depends on
earlier bits. No two paths through it meet, so there is no interference, and the signs of amplitudes can be ignored.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from runtime.engine.operations import Operation, Unstructured
from runtime.qasm.tree import Gate
from runtime.support.arrays import Bools, Floats, Ints, walsh_transform

# Logic is a table of rows (target, a, b), each meaning target ^= a AND b. Wire -1 is always 1, and the wires below it
# are scratch for gates with many controls.
Logic = Ints
ONE = -1
NO_LOGIC: Logic = np.zeros((0, 3), dtype=np.int64)

_MOST_CONTROLS = 62
_MOST_TABLE_CONTROLS = 24
_CERTAIN = 1e-22  # a probability this near 0 or 1 is a printed multiple of pi


@dataclass(frozen=True, eq=False)
class Turn:
    """With controls c: ry(sum of angles[i] (-1)^(masks[i] . c)), then x if flip . c is odd. Bit 0 of c is always 1."""

    controls: int
    masks: Ints
    angles: Floats
    flip: int

    @cached_property
    def table(self) -> Floats | None:
        """Pr(0 -> 1) by the controls' value, unless the sum is cheaper than a table."""
        if self.controls > _MOST_TABLE_CONTROLS or (self.controls > 8 and 1 << self.controls > 8 * len(self.masks)):
            return None
        signed = np.where(self.masks & 1, -self.angles, self.angles)
        halves = walsh_transform(np.bincount(self.masks >> 1, signed, 1 << self.controls).astype(float)) / 2
        flipped = np.bitwise_count((2 * np.arange(len(halves)) + 1) & self.flip) & 1
        return np.where(flipped, np.cos(halves), np.sin(halves)) ** 2


class Rotation(NamedTuple):
    target: int
    controls: tuple[int, ...]
    turn: Turn
    line: int


class _Diagonal:
    """A phase gate changes no probability, but it ends a rotation."""


Step = Logic | Rotation
_Piece = Logic | Rotation | _Diagonal | Operation
_summaries: WeakKeyDictionary[Gate, dict[object, list[Logic | Rotation | _Diagonal]]] = WeakKeyDictionary()


def branching_steps(operations: Iterable[Operation]) -> list[Step]:
    """Raises Unstructured unless every rotation acts on a qubit that nothing has touched before."""
    return [step for step in _summarise(operations) if not isinstance(step, _Diagonal)]


def logic_of(operation: Operation) -> Logic:
    """The operation as a permutation of basis states, up to their phases."""
    steps = branching_steps([operation])
    for step in steps:
        if isinstance(step, Rotation):
            raise Unstructured(step.line, "a rotation stands where reversible logic is expected")
    return np.concatenate([NO_LOGIC, *steps])


def _summarise(operations: Iterable[Operation]) -> list[Logic | Rotation | _Diagonal]:
    steps: list[Logic | Rotation | _Diagonal] = []
    pending: list[Logic] = []  # not yet joined into one table
    touched: set[int] = set()

    def flush() -> None:
        if pending:
            steps.append(logic := np.concatenate(pending))
            touched.update(np.flatnonzero(np.bincount(logic[logic >= 0])).tolist())
            pending.clear()

    for step in _fused(piece for operation in operations for piece in _pieces(operation)):
        if isinstance(step, np.ndarray):
            pending.append(step)
            continue
        flush()
        if isinstance(step, Rotation) and step.target in touched:
            raise Unstructured(step.line, "this rotation acts on a qubit that is no longer fresh")
        touched.update((step.target, *step.controls) if isinstance(step, Rotation) else ())
        steps.append(step)
    flush()
    return steps


def _pieces(operation: Operation) -> list[_Piece]:
    if not operation.gate:
        if operation.phase:
            return [_Diagonal()]
        if operation.name in ("x", "swap") or (operation.name == "ry" and len(operation.controls) < 2):
            return [operation]
        raise Unstructured(operation.line, f"{operation.name} is neither reversible logic nor a y rotation")
    known = _summaries.setdefault(operation.gate, {})
    key = operation.angles, operation.inverse
    if key not in known:
        known[key] = _summarise(operation._replace(qubits=tuple(range(len(operation.qubits)))).expand())
    qubits = operation.qubits
    wires = np.array(qubits)
    pieces: list[_Piece] = []
    for step in known[key]:
        if isinstance(step, np.ndarray):
            pieces.append(np.where(step < 0, step, wires[np.maximum(step, 0)]))
        elif isinstance(step, Rotation):
            # A gate that is one rotation is a building block: its caller's line says more.
            line = operation.line if len(known[key]) == 1 else step.line
            pieces.append(Rotation(qubits[step.target], tuple(qubits[c] for c in step.controls), step.turn, line))
        else:
            pieces.append(step)
    return pieces


def _fused(pieces: Iterable[_Piece]) -> Iterable[Logic | Rotation | _Diagonal]:
    """Join each run of ry, x and cx gates on one target."""
    run: list[Rotation | Operation] = []
    for piece in pieces:
        target = _turned_qubit(piece)
        if run and target != _turned_qubit(run[0]):
            yield from _close(run)
            run = []
        if target is not None:
            assert isinstance(piece, Rotation | Operation)
            run.append(piece)
        else:
            yield _toggle(piece) if isinstance(piece, Operation) else piece
    yield from _close(run)


def _turned_qubit(piece: _Piece) -> int | None:
    if isinstance(piece, Rotation):
        return piece.target
    if isinstance(piece, Operation) and piece.name != "swap" and len(piece.controls) < 2:
        return piece.qubits[-1]
    return None


def _close(run: list[Rotation | Operation]) -> list[Logic | Rotation]:
    if all(isinstance(piece, Operation) and piece.name == "x" for piece in run):
        return [_toggle(piece) for piece in run if isinstance(piece, Operation)]
    if len(run) == 1 and isinstance(run[0], Rotation):
        return [run[0]]
    places: dict[int, int] = {}  # each control's bit in the masks

    def bit(qubit: int) -> int:
        return places.setdefault(qubit, 2 << len(places))

    masks: list[int] = []
    angles: list[float] = []
    flip = 0
    for piece in run:
        if isinstance(piece, Rotation):
            bits = [1, *map(bit, piece.controls)]
            renamed = [sum(b for i, b in enumerate(bits) if m >> i & 1) for m in (*piece.turn.masks, piece.turn.flip)]
            masks += [flip ^ mask for mask in renamed[:-1]]
            angles += piece.turn.angles.tolist()
            flip ^= renamed[-1]
            continue
        active = bit(piece.qubits[0]) ^ (not piece.controls[0]) if piece.controls else 1
        if piece.name == "x":
            flip ^= active
        else:  # A controlled ry(a) is ry(a/2) plus or minus ry(a/2).
            angle = -piece.angles[0].value if piece.inverse else piece.angles[0].value
            masks += [flip, flip ^ active] if piece.controls else [flip]
            angles += [angle / 2, -angle / 2] if piece.controls else [angle]
    if len(places) >= _MOST_CONTROLS:
        raise Unstructured(run[0].line, f"this rotation has more than {_MOST_CONTROLS - 1} controls")
    target = _turned_qubit(run[0])
    assert target is not None
    turn = Turn(len(places), np.array(masks, dtype=np.int64), np.array(angles), flip)
    table = turn.table
    if table is not None and (np.minimum(table, _complement(turn)) < _CERTAIN).all():
        return [_truth_table_logic(target, list(places), table > 0.5)]
    return [Rotation(target, tuple(places), turn, run[0].line)]


def _complement(turn: Turn) -> Floats:
    """Pr(0 -> 0), without the rounding of 1 - Pr(0 -> 1)."""
    table = Turn(turn.controls, turn.masks, turn.angles, turn.flip ^ 1).table
    assert table is not None
    return table


def _truth_table_logic(target: int, controls: list[int], flips: Bools) -> Logic:
    """One controlled x for each term of the table's algebraic normal form."""
    terms = flips.copy()
    for place in range(len(controls)):
        halves = terms.reshape(-1, 2, 1 << place)
        halves[:, 1] ^= halves[:, 0]
    products = ([c for i, c in enumerate(controls) if term >> i & 1] for term in np.flatnonzero(terms).tolist())
    return np.array([row for product in products for row in _and_rows(target, product)], dtype=np.int64).reshape(-1, 3)


def _toggle(operation: Operation) -> Logic:
    controls = list(operation.qubits[: len(operation.controls)])
    negations = [(qubit, ONE, ONE) for qubit, value in zip(controls, operation.controls, strict=True) if not value]
    target = operation.qubits[-1]
    if operation.name == "swap":
        other = operation.qubits[-2]
        rows = [(other, target, ONE), *_and_rows(target, [*controls, other]), (other, target, ONE)]
    else:
        rows = _and_rows(target, controls)
    return np.array([*negations, *rows, *negations], dtype=np.int64)


def _and_rows(target: int, controls: list[int]) -> list[tuple[int, int, int]]:
    if len(controls) <= 2:
        first, second = [*controls, ONE, ONE][:2]
        return [(target, first, second)]
    partial = [controls[0], *range(ONE - 1, ONE + 1 - len(controls), -1)]
    ladder = [(new, old, control) for (old, new), control in zip(pairwise(partial), controls[1:], strict=False)]
    return [*ladder, (target, partial[-1], controls[-1]), *reversed(ladder)]
