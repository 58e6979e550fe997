"""O(c): the phase exp(i c u . xi) between the groups' grids and their losses."""

import json

import numpy as np

from compiler.blocks.loss_phase import LossPhase
from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import FLAG, Register, slug
from compiler.model.discrete import DiscreteModel
from compiler.oracles.group_loss import GroupLoss


class DirectionPhase(Oracle):
    stem = name = "direction_phase"

    def __init__(self, model: DiscreteModel, obligors: Register, grid_bits: int, group_loss: GroupLoss | None) -> None:
        """With `group_loss` the phases read U_xi's registers; without, they come straight from the defaults."""
        self.model, self.obligors, self.group_loss = model, obligors, group_loss
        self.grids = [
            Register(f"grid_of_{slug(name)}", f"u_{slug(name)}_", grid_bits, f"the direction of {json.dumps(name)}")
            for name in model.portfolio.groups
        ]
        self.parameters = ["base"]
        self.own_registers = [*(group_loss.outputs if group_loss else []), *self.grids]
        self.registers = [FLAG, obligors, *self.own_registers]
        if group_loss:
            loss_bits = sum(group.register.size for group in group_loss.groups)
            self.parts = [(group_loss, 2), (LossPhase(1, grid_bits), loss_bits)]
        else:
            self.parts = [(LossPhase(2, grid_bits), int(np.count_nonzero(model.units)))]
