"""What is particular to each estimator, a module each."""

from compiler.verify.case import Case
from compiler.verify.estimators.judge import Judge
from compiler.verify.estimators.sampling import SamplingJudge
from compiler.verify.estimators.search import SearchJudge
from compiler.verify.estimators.sine import SineJudge
from compiler.verify.estimators.wide import WideJudge
from compiler.verify.subject import Mismatch, require
from runtime.bundle.manifest import Multivariate, Sampling

__all__ = ["Judge", "judge_of"]


def judge_of(case: Case) -> Judge:
    """By the bundle's own decoding, whatever a build would choose today."""
    decoding, stated = case.manifest.decoding, case.manifest.settings.get("estimator")
    require(stated == decoding.kind, f"it is decoded as {decoding.kind}, and its settings name another estimator")
    try:
        if isinstance(decoding, Multivariate):
            return (SineJudge if decoding.taper is None else WideJudge)(case, decoding)
        return SamplingJudge(case, decoding) if isinstance(decoding, Sampling) else SearchJudge(case, decoding)
    except (LookupError, TypeError, ValueError, ArithmeticError, AttributeError):
        raise Mismatch("the manifest states no usable plan") from None
