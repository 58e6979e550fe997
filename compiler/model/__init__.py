"""The classical model: its discretisation, and the pre-pass that the planner starts from."""

from compiler.model.construction import discrete_model, expected_loss
from compiler.model.discrete import DiscreteModel, Profiles
from compiler.model.discretisation import discretise, restore
from compiler.model.grid import Driver, FactorGrid, FactorLaw
from compiler.model.pre_pass import importance_variance, prepass
from compiler.model.summary import Discretisation, Event, Prepass, Shape

__all__ = [
    "DiscreteModel",
    "Discretisation",
    "Driver",
    "Event",
    "FactorGrid",
    "FactorLaw",
    "Prepass",
    "Profiles",
    "Shape",
    "discrete_model",
    "discretise",
    "expected_loss",
    "importance_variance",
    "prepass",
    "restore",
]
