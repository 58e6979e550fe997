"""The laws of dice: leaves, and small registers that are loaded bit by bit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from runtime.engine.bitslice import ALL, control_values
from runtime.engine.branching import Rotation, Step
from runtime.engine.process import Process, probabilities_of
from runtime.support.arrays import Floats, Ints, Words

_MOST_CONTROLS = 40
_MOST_TABULATED_CONTROLS = 10


@dataclass(frozen=True, eq=False)
class Section:
    """Neighbouring dice of one size, whose laws the same wires decide."""

    controls: tuple[int, ...]
    wires: Ints  # by die and bit
    kinds: Ints  # by die: which of the `models` it follows
    models: Sequence[Sequence[Step]]  # the steps that load one die of each kind
    attached: tuple["Section", ...] = ()  # unsteered registers, which give a lone leaf its higher bits

    @property
    def faces(self) -> int:
        return 1 << int(self.wires.shape[1])

    def joined(self, register: "Section") -> "Section":
        return replace(self, wires=np.hstack([self.wires, register.wires]), attached=(*self.attached, register))

    def laws(self, state: Words) -> tuple[Floats, Ints]:
        """Probabilities by kind, setting of the controls and face; and each word's setting."""
        values = np.zeros(state.shape[1], dtype=np.int64)
        control_values(state, np.array(self.controls, dtype=np.int64), values)
        if len(self.controls) <= _MOST_TABULATED_CONTROLS:
            return self._table, values
        distinct, places = np.unique(values, return_inverse=True)
        return self._laws_at(distinct), places

    @cached_property
    def _table(self) -> Floats:
        return self._laws_at(np.arange(1 << len(self.controls)))

    def _laws_at(self, values: Ints) -> Floats:
        if self.faces > 2 and not self.attached:
            return self._register_law(values)[None]
        ones = np.array([probabilities_of(step.turn, values) for (step,) in self.models if isinstance(step, Rotation)])
        laws = np.stack([1 - ones, ones], axis=-1)
        for register in self.attached:
            laws = np.kron(register._table, laws)
        return laws

    def _register_law(self, values: Ints) -> Floats:
        """Run its steps alone, on a word for each setting and face."""
        places = {wire: place for place, wire in enumerate([*self.wires[0].tolist(), *self.controls])}
        renumber = np.vectorize(lambda wire: places.get(wire, wire), otypes=[np.int64])
        steps = [
            step._replace(target=places[step.target], controls=tuple(places[wire] for wire in step.controls))
            if isinstance(step, Rotation)
            else renumber(step)
            for step in self.models[0]
        ]
        process, settings = Process(len(places), steps), (values[:, None] * self.faces + np.arange(self.faces)).ravel()
        state, law = process.blank(len(settings)), np.ones(len(settings))
        state[: len(places)] = np.where(settings >> np.arange(len(places))[:, None] & 1, ALL, 0)
        for target, ones in process.walk(state):
            law *= np.where(state[target], ones, 1 - ones)
        return law.reshape(len(values), self.faces)


def leaf_section(leaves: Sequence[Rotation]) -> Section:
    """They have the same controls."""
    models = {leaf.turn: [leaf] for leaf in leaves}
    kinds = {turn: kind for kind, turn in enumerate(models)}
    wires, own = np.array([[leaf.target] for leaf in leaves]), np.array([kinds[leaf.turn] for leaf in leaves])
    return Section(leaves[0].controls, wires, own, list(models.values()))


def register_section(steps: Sequence[Step]) -> Section | None:
    bits = [step.target for step in reversed(steps) if isinstance(step, Rotation)]
    used = (step.controls if isinstance(step, Rotation) else np.unique(step[step >= 0]).tolist() for step in steps)
    controls = tuple(sorted({wire for wires in used for wire in wires} - set(bits)))
    return Section(controls, np.array([bits]), np.array([0]), [steps]) if len(controls) <= _MOST_CONTROLS else None
