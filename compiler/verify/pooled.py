"""Check the pooled route's `defaults`: its gates against the tables, and the tables against the portfolio."""

import json
from collections.abc import Iterator, Mapping

import numpy as np

from compiler.model.grid import Driver, FactorGrid
from compiler.oracles.defaults import Defaults
from compiler.oracles.pooled import Loss, PooledDefaults
from compiler.verify.pool_tables import check_tables
from compiler.verify.subject import Subject, bits_of, number_in, require
from runtime.support.arrays import Bools, Floats, Ints, chunks

_RANDOM_PATHS = 4096


def check_draws(subject: Subject, defaults: Defaults) -> str:
    """Every entry of every table is tried, and so are random paths, on which no other qubit may matter."""
    assert isinstance(defaults, PooledDefaults)
    tables = check_tables(defaults.model)
    factors = [*defaults.factors, defaults.scale]
    drawn = set(subject.wires(*defaults.state)) - set(subject.wires(*factors))
    require(subject.gate.rotated <= drawn, "it rotates a qubit that is neither a pool's nor a single obligor's")
    rng, paths = np.random.default_rng(0), 0
    for contents, counter in _paths(defaults, rng):
        for part in chunks(len(contents), subject.gate.paths_at_once):
            _check_paths(subject, defaults, contents[part], counter[part], rng)
        paths += len(contents)
    return f"{tables}; their rotations, offsets and sums on {paths:,} paths that try every entry; clean ancillas"


def _paths(defaults: PooledDefaults, rng: np.random.Generator) -> Iterator[tuple[Ints, Ints]]:
    """The factor registers' contents, and a number from which every value register takes its lowest bits."""
    grid = defaults.model.grid
    for number, section in defaults.by_driver.items():
        rows = _every_row(grid, grid.drivers[number])
        values = 1 << max((loss.value.size for loss in section.pools), default=0)
        yield np.repeat(rows, values, axis=0), np.tile(np.arange(values), len(rows))
    sizes = [*(grid.tops + 1), len(grid.scale_values)]
    yield rng.integers(sizes, size=(_RANDOM_PATHS, len(sizes))), np.full(_RANDOM_PATHS, -1)
    yield rng.integers(sizes, size=(1024, len(sizes))), np.arange(1024)


def _every_row(grid: FactorGrid, driver: Driver) -> Ints:
    """Contents of the normal registers and the scale, once for each row of the driver's tables that can occur."""
    contents = np.zeros((1, 0), dtype=np.int64)
    for top in grid.tops.tolist():
        contents = _extended(contents, top + 1)
        sums = contents @ np.array(driver.weights[: contents.shape[1]])
        contents = contents[np.unique(sums, return_index=True)[1]]
    contents = contents[np.unique(driver.index(contents, grid.tops), return_index=True)[1]]
    return _extended(contents, len(grid.scale_values))


def _extended(contents: Ints, values: int) -> Ints:
    return np.column_stack([np.repeat(contents, values, axis=0), np.tile(np.arange(values), len(contents))])


def _check_paths(
    subject: Subject, defaults: PooledDefaults, contents: Ints, counter: Ints, rng: np.random.Generator
) -> None:
    grid, count = defaults.model.grid, len(contents)
    start = subject.blank(count)
    for column, register in zip(contents.T, [*defaults.factors, defaults.scale], strict=True):
        start[:, subject.wires(register)] = bits_of(column, register.size)
    for loss in defaults.losses:
        values = np.where(counter < 0, rng.integers(1 << loss.value.size, size=count), counter)
        start[:, subject.wires(loss.value)] = bits_of(values, loss.value.size)
    start[:, subject.wires(defaults.obligors)] = rng.random((count, defaults.obligors.size)) < rng.random((count, 1))
    inputs = subject.wires(*defaults.state)
    # A rotation whose outcome is certain in every row is logic, so its qubit starts at 0 and is read afterwards.
    certain = sorted(set(inputs) - subject.gate.rotated - set(subject.wires(*defaults.factors, defaults.scale)))
    start[:, certain] = False
    drawn, qubits = subject.gate.coins(inputs, start[:, inputs].T)
    end = qubits.T
    start[:, certain] = end[:, certain]
    chances = {**drawn, **{wire: end[:, wire].astype(float) for wire in certain}}
    require((end[:, inputs] == start[:, inputs]).all(), "it changes a factor or a value after drawing it")
    require(not end[:, subject.others(*defaults.state, *defaults.group_registers)].any(), "it leaves an ancilla set")

    totals = np.zeros((len(defaults.group_registers), count), dtype=np.int64)
    for number, section in defaults.by_driver.items():
        driver = grid.drivers[number]
        rows = contents[:, -1] * len(driver.values) + driver.index(contents[:, :-1], grid.tops)
        for loss in section.pools:
            totals[loss.table.group] += _checked_loss(subject, loss, rows, start, chances)
        for lone in section.singles:
            [wire] = subject.named([lone.qubit])
            _require_chances(chances[wire], lone.single.chances[rows], rows, f"obligor {json.dumps(lone.single.name)}")
            for loss in lone.losses:
                totals[loss.table.group] += start[:, wire] * _checked_loss(subject, loss, 0 * rows, start, chances)
    for register, expected in zip(defaults.group_registers, totals, strict=True):
        found = number_in(end, subject.wires(register))
        path = int((found != expected).argmax())
        require(
            found[path] == expected[path],
            f"register {register.name} holds {found[path]:,} where the offsets and values add up to "
            f"{expected[path]:,}, at factor index {contents[path, :-1].tolist()}",
        )


def _checked_loss(subject: Subject, loss: Loss, rows: Ints, start: Bools, chances: Mapping[int, Floats]) -> Ints:
    """The loss on each path, once each bit is seen to be rotated as the table says, given the bits above it."""
    table, wires = loss.table, subject.wires(loss.value)
    values = number_in(start, wires)
    for bit, wire in enumerate(wires):
        halves = table.probabilities.reshape(len(table.offsets), -1, 2, 1 << bit).sum(axis=3)[rows, values >> bit + 1]
        both = halves.sum(axis=1)
        possible = both > 0
        expected = halves[possible, 1] / both[possible]
        _require_chances(chances[wire][possible], expected, rows[possible], f"bit {bit} of {loss.value.name}")
    return table.offsets[rows] + table.step * values


def _require_chances(found: Floats, expected: Floats, rows: Ints, what: str) -> None:
    if len(wrong := np.flatnonzero(np.abs(found - expected) > 1e-8 * np.sqrt(expected * (1 - expected)) + 1e-14)):
        path = wrong[0]
        complaint = f"is 1 with probability {found[path]:.9g} in row {rows[path]}, where the model has"
        require(False, f"{what} {complaint} {expected[path]:.9g}")
