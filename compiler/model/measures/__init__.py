"""The risk measures, a module each."""

from compiler.model.measures.cvar import Cvar
from compiler.model.measures.es import ExpectedShortfall
from compiler.model.measures.measure import Measure
from compiler.model.measures.var import Var
from compiler.model.measures.var_contributions import VarContributions

__all__ = ["MEASURES", "Measure"]

MEASURES = {measure.name: measure for measure in (Cvar(), Var(), VarContributions(), ExpectedShortfall())}
