"""The multivariate estimator on wide, Kaiser-shaped grids."""

from compiler.planner.plan import EstimatorPlan
from compiler.planner.wide_allowances import wide_faults
from compiler.verify.case import Case
from compiler.verify.estimators.rounds import RoundsJudge
from compiler.verify.subject import require
from runtime.bundle.manifest import Multivariate
from runtime.laws.wide import LEAST_WIDE_BITS


class WideJudge(RoundsJudge):
    def __init__(self, case: Case, decoding: Multivariate) -> None:
        require(decoding.grid_bits >= LEAST_WIDE_BITS, "its grids are too narrow to be tapered")
        super().__init__(case, decoding, EstimatorPlan.from_json(case.manifest.plan))

    def check_plan(self) -> str:
        faults = list(wide_faults(self.plan, self.case.problem.known, self.goal, self.case.leeway))
        require(not faults, "; ".join(faults))
        return self.summary
