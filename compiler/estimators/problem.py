"""What an estimator is asked for."""

from dataclasses import dataclass

from compiler.blocks.style import FEW_QUBITS, STYLES
from compiler.model import Discretisation, Prepass
from compiler.oracles.tail import Tail
from compiler.routes import Encoding, Route

STATEVECTOR_QUBITS = 20


@dataclass(frozen=True, eq=False)
class Problem:
    route: Route
    discretisation: Discretisation
    prepass: Prepass | None  # a search for VaR takes nothing from it

    @property
    def known(self) -> Prepass:
        """The pre-pass, for the estimators that need one."""
        assert self.prepass
        return self.prepass

    @property
    def epsilon(self) -> float:
        """What the model's own error leaves of it. Where that takes over half, the intervals will be wider."""
        whole = self.discretisation.epsilon
        return max(whole - self.discretisation.error.each, whole / 2)

    def fits_statevector(self, own_qubits: int) -> bool:
        """Whether the narrowest tail oracle leaves the estimator room for its own qubits."""
        if self.discretisation.model.portfolio.obligors > self.route.most_statevector_obligors:
            return False
        defaults = self.route.encode(self.discretisation, self.prepass, FEW_QUBITS).defaults
        return Tail(defaults, self.prepass.event if self.prepass else None).width + own_qubits <= STATEVECTOR_QUBITS

    def encode(self, own_qubits: int = 0) -> Encoding:
        """The route's oracle, in the style that the user asked for or that suits the program's width."""
        if given := self.discretisation.model.portfolio.settings.optimize:
            style = STYLES[given]
        else:
            style = FEW_QUBITS if self.fits_statevector(own_qubits) else self.route.usual_style
        return self.route.encode(self.discretisation, self.prepass, style)
