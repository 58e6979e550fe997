"""See a random process as cells and dice.

A *die* is a leaf, with two faces, or a small register that is loaded bit by bit and steers nothing else, with a face
for each value. All other rotations choose the *cell*. Within a cell the dice are independent.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from runtime.engine.bitslice import control_values, mark_last_use, run_logic
from runtime.engine.branching import Logic, Rotation, Step
from runtime.engine.process import Process, probabilities_of
from runtime.engine.sections import Section, leaf_section, register_section
from runtime.support.arrays import Floats, Ints, Words

MOST_DIE_QUBITS = 8
_MOST_FACES = 2**13


class _Leaf(NamedTuple):
    rotation: Rotation


_Part = Step | Section | _Leaf


@dataclass(frozen=True, eq=False)
class Dice:
    """Figures by face are held in one array: section by section, then die by die."""

    process: Process

    @cached_property
    def sections(self) -> list[Section]:
        return [item for item in self._script if isinstance(item, Section)]

    @cached_property
    def cell_qubits(self) -> list[int]:
        return [item.target for item in self._script if isinstance(item, Rotation)]

    @cached_property
    def starts(self) -> Ints:
        """Each die's first face, and then the number of faces."""
        sizes = [np.full(len(section.wires), section.faces) for section in self.sections]
        return np.cumsum(np.concatenate([[0], *sizes]), dtype=np.int64)

    @cached_property
    def spans(self) -> dict[Section, tuple[slice, slice]]:
        """Each section's dice and faces."""
        ends = np.cumsum([0, *(len(section.wires) for section in self.sections)]).tolist()
        pairs = zip(self.sections, ends, ends[1:], strict=False)
        return {section: (slice(a, b), slice(self.starts[a], self.starts[b])) for section, a, b in pairs}

    def own(self, section: Section, by_face: Floats) -> Floats:
        """A view of the section's part, by die and face."""
        return by_face[self.spans[section][1]].reshape(-1, section.faces)

    def largest(self, by_face: Floats) -> Floats:
        """By die."""
        return np.asarray(np.maximum.reduceat(by_face, self.starts[:-1]))

    def above_least(self, by_face: Floats) -> Floats:
        """Less the least of each die's faces."""
        return by_face + np.repeat(self.largest(-by_face), np.diff(self.starts), axis=0)

    def walk(self, state: Words) -> Iterator[Section | tuple[int, Floats]]:
        """Run the logic. The caller sets each section's wires, and each cell qubit, which comes with its Pr(1)."""
        values = np.zeros(state.shape[1], dtype=np.int64)
        for item in self._script:
            if isinstance(item, Rotation):
                control_values(state, np.array(item.controls, dtype=np.int64), values)
                yield item.target, probabilities_of(item.turn, values)
            elif isinstance(item, Section):
                yield item
            else:
                run_logic(state, item)

    @cached_property
    def _script(self) -> list[Logic | Rotation | Section]:
        script: list[Logic | Rotation | Section] = []
        for controls, run in groupby(_attached(self._parts()), _leaf_controls):
            if controls is None:
                script += [part for part in run if not isinstance(part, _Leaf)]
            else:
                script.append(leaf_section([part.rotation for part in run if isinstance(part, _Leaf)]))
        return script

    def _parts(self) -> list[_Part]:
        """The steps, with each register as a section."""
        steps, last = self.process.steps, self._last_uses()
        parts: list[_Part] = []
        private: list[int] = []  # the latest rotations, if one leaf is the last to depend on each
        for index, step in enumerate(steps):
            parts.append(step)
            if not isinstance(step, Rotation):
                continue
            private = [*private, index] if private and last[private[0]] == last[index] else [index]
            if last[index] > index:
                continue
            loading = steps[private[0] : index + 1]
            if 1 < len(private) <= MOST_DIE_QUBITS and (register := register_section(loading)):
                parts[-len(loading) :] = [register, *(table for table in loading if isinstance(table, np.ndarray))]
            else:
                parts[-1] = _Leaf(step)
        return parts

    def _last_uses(self) -> dict[int, int]:
        """For each rotation, the last step that is it or a rotation that depends on it."""
        by_wire = np.full(len(self.process.blank(0)), -1)
        last = {}
        for index, step in reversed(list(enumerate(self.process.steps))):
            if isinstance(step, Rotation):
                last[index] = max(index, int(by_wire[step.target]))
                for wire in step.controls:
                    by_wire[wire] = max(by_wire[wire], last[index])
            else:
                mark_last_use(step, by_wire)
        return last


def _attached(parts: list[_Part]) -> list[_Part]:
    """Join each leaf with the unsteered registers after it. Their product may be summed, as for a random LGD."""
    joined: list[_Part] = []
    host: tuple[int, Section] | None = None
    for part in parts:
        if isinstance(part, Section) and not part.controls and host and host[1].faces * part.faces <= _MOST_FACES:
            host = host[0], host[1].joined(part)
            joined[host[0]] = host[1]
            continue
        if not isinstance(part, np.ndarray):
            host = (len(joined), leaf_section([part.rotation])) if isinstance(part, _Leaf) else None
        joined.append(part)
    return joined


def _leaf_controls(part: _Part) -> tuple[int, ...] | None:
    return part.rotation.controls if isinstance(part, _Leaf) else None
