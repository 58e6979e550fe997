"""Follow a preparation A and its inverse through a program: what stands between them, and after the last A^-1."""

from collections.abc import Iterable, Iterator, Set

from runtime.engine.operations import Block, Operation, Unstructured
from runtime.engine.process import Process
from runtime.engine.zero_state import require_mark_on_zero


def is_inverted(preparation: Operation, operations: Iterable[Operation]) -> bool:
    assert preparation.gate
    fingerprint = preparation.gate.fingerprint
    return any(
        operation.inverse and operation.identity == preparation.identity
        for candidate in operations
        if candidate.gate and (fingerprint == candidate.gate.fingerprint or fingerprint in candidate.gate.uses)
        for operation in _down_to(preparation, [candidate])
    )


def _down_to(preparation: Operation, operations: Iterable[Operation]) -> Iterator[Operation]:
    """Expand just those gates that call the preparation."""
    assert preparation.gate
    for operation in operations:
        if operation.gate and preparation.gate.fingerprint in operation.gate.uses:
            yield from _down_to(preparation, operation.expand())
        else:
            yield operation


def events(preparation: Operation, operations: Iterable[Operation]) -> Iterator[Operation | list[Operation]]:
    """Each operation that should be diagonal, and each list of those between A^-1 and A."""
    between: list[Operation] | None = None
    line = preparation.line
    for operation in _down_to(preparation, operations):
        if operation.identity != preparation.identity:
            if between is None:
                yield operation
            else:
                between.append(operation)
        elif operation.inverse == (between is not None):
            raise Unstructured(operation.line, "the preparation and its inverse do not alternate here")
        elif between is None:
            between, line = [], operation.line
        else:
            yield between
            between = None
    if between is not None:
        raise Unstructured(line, "the preparation is undone here and not redone")


def split_ending(blocks: list[Block]) -> tuple[list[Block], list[Operation]]:
    """Split off the operations from a last A^-1 on, if no A follows it."""
    preparation = blocks[0].operations[0]
    ending: list[Operation] = []
    for index in range(len(blocks) - 1, 0, -1):
        if blocks[index].times > 1:
            break
        ending[:0] = _down_to(preparation, blocks[index].operations)
        if calls := [place for place, operation in enumerate(ending) if operation.identity == preparation.identity]:
            if not ending[calls[-1]].inverse:
                break
            return [*blocks[:index], Block(1, tuple(ending[: calls[-1]]))], ending[calls[-1] :]
    return blocks, []


def witness_of(ending: list[Operation], process: Process, measured: Set[int], grid: Set[int]) -> int:
    inverse, *logic = ending
    if len(measured) != 1 or not all(grid.isdisjoint(operation.qubits) for operation in logic):
        raise Unstructured(inverse.line, "the preparation is undone here, but not to measure one bit of the work alone")
    (qubit,) = measured
    require_mark_on_zero(logic, {rotation.target for rotation in process.rotations}, qubit, inverse.line)
    return qubit
