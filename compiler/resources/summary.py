"""Gather every figure that `tailshare resources` prints."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from compiler.design import design
from compiler.model.work import Work, counted
from compiler.portfolio import PortfolioSource, load_portfolio
from compiler.resources.classical import Comparison, compare
from compiler.resources.counts import LogicalCosts, logical_costs
from compiler.resources.paper import Advantage, Queries, advantage, our_queries, paper_queries
from compiler.resources.physical import NoEstimate, Physical, physical_costs
from compiler.resources.verdict import assumptions, verdict
from runtime.support.console import Progress, silent


@dataclass(frozen=True)
class Resources(LogicalCosts):
    obligors: int
    groups: int
    settings: Mapping[str, Any]  # as in the manifest
    queries: Mapping[str, int]  # as in the manifest: `u_p` and `u_tail`
    our_queries: Queries
    paper_queries: Queries | None  # None in a search for VaR, which the paper takes as given
    advantage: Advantage | None
    classical: Comparison
    physical: Physical | None  # None without the QDK or past its range; `approximations` then says which
    verdict: tuple[str, ...]
    approximations: tuple[str, ...]
    prepass: Work = field(default_factory=Work)  # of choosing the model and sizing the programs
    warnings: tuple[str, ...] = ()  # as in the manifest
    portfolio: Mapping[str, Any] = field(default_factory=dict)  # as in the manifest

    def to_json(self) -> dict[str, Any]:
        """What `tailshare resources --json` prints."""
        return dict(json.loads(json.dumps(asdict(self))))


def resources(source: PortfolioSource, *, progress: Progress = silent, **settings: Any) -> Resources:
    """Count what `build` would emit, and write nothing. `settings` are those of `load_portfolio`."""
    portfolio = load_portfolio(source, **settings)
    with counted() as work:
        planned = design(portfolio, progress)
    estimator, summary = planned.estimator, planned.prepass
    progress("Counting")
    costs = logical_costs(planned)
    notes = assumptions(planned, costs)
    try:
        physical = physical_costs(costs, sum(estimator.shots[p.path] * p.info.bits for p in estimator.programs))
    except NoEstimate as reason:
        physical = None
        notes.append(str(reason))
    progress("Comparing with Monte Carlo")
    comparison = compare(planned)
    return Resources(
        **vars(costs),
        obligors=portfolio.obligors,
        groups=len(portfolio.groups),
        settings=planned.settings,
        queries=estimator.queries,
        our_queries=our_queries(planned),
        paper_queries=paper_queries(planned, summary) if summary else None,
        advantage=advantage(planned, summary) if summary else None,
        classical=comparison,
        physical=physical,
        verdict=tuple(verdict(planned, costs, comparison, work)),
        approximations=tuple(notes),
        prepass=work,
        warnings=planned.discretisation.result_warnings,
        portfolio=portfolio.reconciliation(),
    )
