"""Everything that a bundle will hold, short of the QASM text: the model, the plan, the oracles and the jobs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from compiler.circuit.oracle import Oracle
from compiler.estimators import ESTIMATORS, Estimator, Problem
from compiler.model.discrete import DiscreteModel
from compiler.model.measures import MEASURES
from compiler.model.summary import Discretisation, Prepass
from compiler.model.work import shown
from compiler.oracles.tail import Tail
from compiler.portfolio.types import Portfolio
from compiler.routes import Route, choose_route
from runtime.bundle.manifest import Group, Manifest
from runtime.errors import InputError
from runtime.support.console import Progress, silent
from runtime.version import __version__

RAREST_EVENT = 1e-14
FINEST_SHARE = 1e-9


@dataclass(frozen=True, eq=False)
class Design:
    route: Route
    discretisation: Discretisation
    prepass: Prepass | None  # a search for VaR takes nothing from it
    estimator: Estimator

    @property
    def approximations(self) -> tuple[str, ...]:
        method = self.prepass.method if self.prepass else None
        supplied = f"The classical pre-pass ({method}) supplied v and the bounds that size the programs."
        return (*self.discretisation.notes, *[supplied] * bool(method), *self.estimator.encoding.notes)

    @property
    def model(self) -> DiscreteModel:
        return self.discretisation.model

    @property
    def tail(self) -> Tail:
        return self.estimator.tail

    @property
    def optimize(self) -> str:
        return self.tail.defaults.style.name

    @property
    def threshold(self) -> float | None:
        return _amount(self.prepass.threshold * self.model.loss_unit) if self.prepass else None

    @property
    def epsilon(self) -> float:
        """An amount; but for a search, as the user gave it, since a share of VaR as an amount would reveal VaR."""
        return self.discretisation.epsilon if self.prepass else self.model.portfolio.settings.epsilon.value

    @property
    def oracles(self) -> list[Oracle]:
        """Those that get a file of their own: of several with one stem, the widest."""
        roots = [*self.estimator.programs, *self.estimator.unused_oracles]
        chosen: dict[str, Oracle] = {}
        for oracle in (oracle for root in roots for oracle in root.definitions() if oracle.published):
            if oracle.stem not in chosen or oracle.width > chosen[oracle.stem].width:
                chosen[oracle.stem] = oracle
        return list(chosen.values())

    @property
    def settings(self) -> dict[str, Any]:
        """The settings in force, given or chosen. They head every QASM file."""
        model, book = self.model, self.model.portfolio
        given = book.settings
        settings = {
            "measure": given.measure,
            "estimator": self.estimator.decoding.kind,
            "confidence": given.confidence,
            "threshold": self.threshold,
            "band": given.band or None,
            "epsilon": f"{100 * self.epsilon:g}%" if given.epsilon.relative and not self.prepass else self.epsilon,
            "delta": given.delta,
            "loss_unit": float(model.loss_unit),
            "factor_bits": model.factor_bits,
            "factor_range": float(model.factor_range),
            "factors": list(book.factors.names) if len(book.factors.names) > 1 else None,
            "correlation": book.factors.correlation.tolist() if len(book.factors.names) > 1 else None,
            "degrees_of_freedom": book.factors.degrees_of_freedom,
            **self.discretisation.settings,
            **self.estimator.settings,
            "optimize": self.optimize,
            "oracles": self.route.name,
        }
        return {key: value for key, value in settings.items() if value is not None}

    def manifest(self, hashes: Mapping[str, str]) -> Manifest:
        model, book = self.model, self.model.portfolio
        exposures = map(_amount, self.discretisation.exposures.tolist())
        return Manifest(
            version=__version__,
            measure=book.settings.measure,
            epsilon=self.epsilon,
            delta=book.settings.delta,
            loss_unit=float(model.loss_unit),
            threshold=self.threshold,
            groups=tuple(map(Group, book.groups, exposures)),
            settings=self.settings,
            plan=self.estimator.plan,
            approximations=self.approximations,
            decoding=self.estimator.decoding,
            programs={program.path: program.info for program in self.estimator.programs},
            jobs=self.estimator.jobs,
            queries=self.estimator.queries,
            files=hashes,
            model_error=self.discretisation.error,
            portfolio=book.reconciliation(),
            warnings=self.discretisation.result_warnings,
        )


def design(portfolio: Portfolio, progress: Progress = silent, discretisation: Discretisation | None = None) -> Design:
    """Run the classical pre-pass and the planner. This writes no QASM, so it is quick at any size.

    A `discretisation` is taken as it is, in place of the one that would be chosen.
    """
    settings = portfolio.settings
    progress(f"Discretising {portfolio.obligors:,} obligors in {len(portfolio.groups):,} groups")
    measure, route = MEASURES[settings.measure], choose_route(portfolio)
    with shown(progress):
        discretisation = discretisation or route.discretise(portfolio)
    for warning in discretisation.warnings:
        progress(f"warning: {warning}")
    model, epsilon = discretisation.model, discretisation.epsilon
    summary = route.prepass(model) if measure.needs_prepass else None

    progress("Planning")
    _refuse_the_unreachable(model, summary, epsilon)
    estimator = ESTIMATORS[measure.estimator or settings.estimator](Problem(route, discretisation, summary))
    return Design(route, discretisation, summary, estimator)


def _refuse_the_unreachable(model: DiscreteModel, summary: Prepass | None, epsilon: float) -> None:
    """Past these limits, the printed angles' last digits would decide the result."""
    source, settings = model.portfolio.source, model.portfolio.settings
    probability = summary.probability if summary else 1 - (settings.confidence or 0.0)
    if not probability >= RAREST_EVENT:
        raise InputError(
            f"{source}: the losses to be marked have probability {probability:.2g}, below the limit of "
            f"{RAREST_EVENT:g}. Lower the threshold or the confidence, or widen the band."
        )
    finest = FINEST_SHARE * float(model.group_units.max()) * model.loss_unit
    if summary and epsilon < finest:
        raise InputError(
            f"{source}: epsilon is {epsilon:.2g}, below the limit of {FINEST_SHARE:g} times the largest group's "
            f"exposure. Give an epsilon above {finest:.2g}."
        )
    if not summary and settings.tail_error_in_force * probability**0.5 < FINEST_SHARE:
        raise InputError(
            f"{source}: a tail_error of {settings.tail_error_in_force:.2g} is too fine for this confidence. "
            f"Give a tail_error above {FINEST_SHARE / probability**0.5:.2g}."
        )


def _amount(value: float) -> float:
    """Drop the float noise of units times a decimal loss unit."""
    return float(f"{value:.15g}")
