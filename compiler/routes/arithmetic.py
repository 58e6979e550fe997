"""The paper's route: a qubit per obligor, rotated by angles that are computed in fixed point."""

from compiler.blocks.style import Style
from compiler.model import Discretisation, Prepass
from compiler.oracles.arithmetic_defaults import ArithmeticDefaults
from compiler.routes.listed import ListedRoute
from compiler.routes.precision import choose_precision
from compiler.routes.route import Encoding

ARITHMETIC_SHARE = 1 / 16  # of epsilon, for the rounding in fixed-point oracles


class ArithmeticRoute(ListedRoute):
    name = "arithmetic"
    phases_group_loss = True

    def encode(self, discretisation: Discretisation, summary: Prepass | None, style: Style) -> Encoding:
        model, rounding = discretisation.model, ARITHMETIC_SHARE * discretisation.epsilon
        precision = choose_precision(model, summary, rounding)
        return Encoding(ArithmeticDefaults(model, style, precision.lengths), rounding, precision.notes)
