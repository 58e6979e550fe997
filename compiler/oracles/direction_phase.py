"""O(c): the phase exp(i c u . xi) between the groups' grids and their losses."""

import json

import numpy as np

from compiler.blocks.loss_phase import LossPhase
from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import FLAG, Register, slug
from compiler.circuit.terms import LossTerms
from compiler.oracles.group_loss import GroupLoss


class DirectionPhase(Oracle):
    stem = name = "direction_phase"

    def __init__(
        self, terms: LossTerms, grid_bits: int, group_loss: GroupLoss | None = None, *, flagged: bool = True
    ) -> None:
        """With `group_loss` the phases read U_xi's registers; without, they come straight from the terms.

        Where not `flagged`, xi is the loss itself. The few unmarked states then keep a phase near the marked ones'.
        """
        self.terms, self.group_loss, self.flagged = terms, group_loss, flagged
        self.grids = [
            Register(f"grid_of_{slug(name)}", f"u_{slug(name)}_", grid_bits, f"the direction of {json.dumps(name)}")
            for name in terms.group_names
        ]
        self.parameters = ["base"]
        self.own_registers = [*(group_loss.outputs if group_loss else []), *self.grids]
        self.registers = [*([FLAG] if flagged else []), *terms.registers, *self.own_registers]
        if group_loss:
            loss_bits = sum(group.register.size for group in group_loss.groups)
            self.parts = [(group_loss, 2), (LossPhase(1, grid_bits), loss_bits)]
        else:
            self.parts = [(LossPhase(1 + flagged, grid_bits), int(np.count_nonzero(terms.weights)))]
