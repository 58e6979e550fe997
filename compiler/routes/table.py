"""A qubit per obligor, rotated by exact angles that the factors look up."""

from compiler.blocks.style import Style
from compiler.model import Discretisation, Prepass
from compiler.oracles.defaults import TableDefaults
from compiler.routes.listed import ListedRoute
from compiler.routes.route import Encoding


class TableRoute(ListedRoute):
    name = "table"
    most_statevector_obligors = 19

    def encode(self, discretisation: Discretisation, summary: Prepass | None, style: Style) -> Encoding:
        return Encoding(TableDefaults(discretisation.model, style))
