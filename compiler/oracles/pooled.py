"""`defaults` on the pooled route: load each pool's loss given the factors, and add up each group's."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from compiler.blocks.driver import DriverSum
from compiler.blocks.logic import LogicalAnd
from compiler.blocks.lookup import OneHot
from compiler.blocks.multiplexer import Multiplexer, multiplexer_angles
from compiler.blocks.style import Style
from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import Flag, Register, obligor_qubits, present, slug
from compiler.circuit.terms import LossTerms
from compiler.circuit.words import ones
from compiler.oracles.add import Add
from compiler.oracles.defaults import Defaults
from compiler.oracles.factors import FactorRegisters
from compiler.oracles.pooled_tables import PoolLaw, PoolOffset, index_halves
from compiler.pools.model import Pool, PooledModel, Single, Table
from runtime.support.arrays import Floats


class Addition(NamedTuple):
    """Copy `sources` to the addend's `places`, where `control` is 1 if there is one; add it to `total`; clear it."""

    sources: list[str]
    places: list[int]
    control: str | None
    total: list[str]


@dataclass(frozen=True, eq=False)
class Loss:
    """The wiring of one table."""

    table: Table
    total: Register
    value: Register
    law: PoolLaw | None  # a fixed loss has none
    offset: PoolOffset | None = None  # of a pool, unless it is always 0
    is_first: bool = False  # Its group's register still holds 0, so the offset is written there with no adder.
    qubit: str | None = None  # of the obligor that has this loss on default

    @cached_property
    def additions(self) -> list[Addition]:
        total, bits = self.total.formals, self.value.formals
        shifts = ones(self.table.step, len(total)) if bits else []
        found = [Addition(bits, list(range(len(bits))), self.qubit, total[shift:]) for shift in shifts]
        if self.qubit and (places := ones(int(self.table.offsets[0]), len(total))):
            shifted = [place - places[0] for place in places]
            found.append(Addition([self.qubit] * len(places), shifted, None, total[places[0] :]))
        return found


class Lone(NamedTuple):
    qubit: str
    single: Single
    losses: list[Loss]

    @property
    def angles(self) -> Floats:
        return multiplexer_angles(self.single.chances)


class PooledSection(NamedTuple):
    """All that loads on one driver."""

    mixer: DriverSum | None
    row: list[str]  # the qubits that index its tables
    decoders: list[tuple[OneHot, list[str]]]  # with their qubits; none if no pool has an offset
    pools: list[Loss]
    singles: list[Lone]


class PooledDefaults(Defaults):
    model: PooledModel

    def __init__(self, model: PooledModel, style: Style) -> None:
        self.model, self.style = model, style
        drivers = model.used_drivers
        self._inputs = inputs = FactorRegisters(model, drivers, style)
        self.factors, self.scale, self.mixers = inputs.factors, inputs.scale, inputs.mixers
        self.loaders = inputs.loaders
        self.obligors = obligor_qubits([single.name for single in model.singles])
        self.group_registers = [
            Register(f"losses_{slug(name)}", f"xi_{slug(name)}_", max(1, most.bit_length()), _loss_of(name))
            for name, most in zip(model.portfolio.groups, model.group_units.tolist(), strict=True)
        ]
        self._begun: set[int] = set()
        self.by_driver = {driver: self._section(driver) for driver in drivers}

        offsets = [loss.offset for loss in self.losses if loss.offset]
        self.low = Register("row_low", "j", max((o.low.size for o in offsets), default=0), "for look-ups; clean")
        self.high = Register("row_high", "k", max((o.high.size for o in offsets), default=0), "for look-ups; clean")
        self.addend = Register("addend", "a", max(r.size for r in self.group_registers), "for the adders; clean")
        self.scratch = Flag("scratch", "t", 1, "for the adders and look-ups; clean")
        self.state = present(*self.factors, self.scale, *(loss.value for loss in self.losses), self.obligors)
        self.ancillas = present(inputs.mixed, inputs.mixed_carry, self.low, self.high, self.addend, self.scratch)
        self.registers = [*self.state, *self.group_registers, *self.ancillas]
        self.written_angles = model.entries
        self._count()

    @property
    def template(self) -> str:
        return "oracles/pooled_defaults.qasm.j2"

    @cached_property
    def terms(self) -> LossTerms:
        return LossTerms.of_numbers(self.group_registers, self.model.portfolio.groups)

    @property
    def steering_qubits(self) -> int:
        return super().steering_qubits + sum(max(loss.value.size - 1, 0) for loss in self.losses)

    @cached_property
    def losses(self) -> list[Loss]:
        sections = self.by_driver.values()
        pools = [loss for section in sections for loss in section.pools]
        return pools + [loss for section in sections for lone in section.singles for loss in lone.losses]

    def _section(self, driver: int) -> PooledSection:
        row = self._inputs.driver_qubits(driver) + self.scale.formals
        pools = [self._pool(pool) for pool in self.model.pools if pool.driver == driver]
        singles = [
            Lone(qubit, single, [self._on_default(table, qubit) for table in single.losses])
            for qubit, single in zip(self.obligors.formals, self.model.singles, strict=True)
            if single.driver == driver
        ]
        low, _ = index_halves(len(row))
        decoders = [
            (OneHot(len(half)), [*half, *(f"{prefix}{place}" for place in range(1 << len(half)))])
            for prefix, half in (("j", row[:low]), ("k", row[low:]))
            if any(loss.offset for loss in pools)
        ]
        return PooledSection(self.mixers.get(driver), row, decoders, pools, singles)

    def _pool(self, pool: Pool) -> Loss:
        table, group = pool.table, self.model.portfolio.groups[pool.table.group]
        name, subject = f"{pool.driver}_{slug(group)}", f"The pooled loans of {json.dumps(group)}"
        if pool.row_id is not None:
            name, subject = f"of_{slug(pool.row_id)}", f"The loans of row {json.dumps(pool.row_id)}"
        elif len(self.model.drivers) > 1:
            subject += f" that load on driver {pool.driver}"
        value = Register(f"value_{name}", f"v_{name}_", table.bits, f"t{subject[1:]}: steps of loss")
        offset = PoolOffset(f"offset_{name}", table) if table.offsets.any() else None
        is_first = table.group not in self._begun
        self._begun.add(table.group)
        law = PoolLaw(f"pool_{name}", table, f"{subject}.")
        return Loss(table, self.group_registers[table.group], value, law, offset, is_first)

    def _on_default(self, table: Table, qubit: str) -> Loss:
        # Named by its first loan, as one obligor can have such a loss in several groups.
        loan = self.model.portfolio.ids[int(table.loans[0])]
        subject = f"loss on default of {json.dumps(loan)}"
        value = Register(f"severity_{slug(loan)}", f"s_{slug(loan)}_", table.bits, f"the {subject}, in steps")
        law = PoolLaw(f"lgd_{slug(loan)}", table, f"The {subject}.") if table.bits else None
        self._begun.add(table.group)
        return Loss(table, self.group_registers[table.group], value, law, qubit=qubit)

    def _count(self) -> None:
        parts = {part.name: part for part, _ in self._calls()}
        times: Counter[str] = Counter()
        for part, count in self._calls():
            times[part.name] += count
        self.parts = [(part, times[name]) for name, part in parts.items()]
        plain = (addition for loss in self.losses for addition in loss.additions if not addition.control)
        self.own_gates = {"cx": sum(2 * len(addition.sources) for addition in plain)}

    def _calls(self) -> Iterator[tuple[Oracle, int]]:
        for section in self.by_driver.values():
            yield from [(section.mixer, 2)] if section.mixer else []
            yield from ((decoder, 2) for decoder, _ in section.decoders)
            yield from [(Multiplexer(len(section.row)), len(section.singles))] if section.singles else []
        for loss in self.losses:
            yield from [(loss.law, 1)] if loss.law else []
            if loss.offset:
                yield from [(loss.offset, 1)] if loss.is_first else [(loss.offset, 2), (Add(loss.total.size), 1)]
            for addition in loss.additions:
                yield Add(len(addition.total)), 1
                yield from [(LogicalAnd(), 2 * len(addition.sources))] if addition.control else []


def _loss_of(group: str) -> str:
    return f"the loss of {json.dumps(group)}"
