"""Search for VaR, the largest v with Pr(L >= v) > 1 - confidence, one batch of jobs at a time.

The search keeps no state: it is replayed from the counts so far, so a vendor's batches can come days apart.
"""

from collections.abc import Mapping

from runtime.bundle.manifest import Manifest, Search
from runtime.decode.bisection import replay_bisection
from runtime.decode.bracket import Replay
from runtime.decode.counts import Decoded
from runtime.decode.tiers import replay_tiers
from runtime.tasks import Outcome


def replay(manifest: Manifest, plan: Search, outcomes: Mapping[str, Outcome]) -> Replay:
    return (replay_tiers if plan.tiers else replay_bisection)(manifest, plan, outcomes)


def decode_search(manifest: Manifest, plan: Search, outcomes: Mapping[str, Outcome]) -> Decoded:
    used, _, steps, cut_short = replay(manifest, plan, outcomes)
    var = steps[-1].intervals["VaR"]
    warnings, cause = [], None
    if cut_short:
        cause = "the search reached its limit on calls"
        warnings.append(f"The search reached its limit on calls with VaR between {var.low:,.12g} and {var.high:,.12g}.")
    elif var.high > var.low:
        cause = "the tail probability is too close to call"
        warnings.append(
            f"Between {var.low:,.12g} and {var.high:,.12g} the tail probability is too close to "
            f"{1 - plan.confidence:.6g} to call, so VaR is given as that bracket. A smaller --tail-error narrows it."
        )
    if flagged := sum(outcomes[job.id].counts.get("1", 0) for job in used if job.id.startswith("control")):
        warnings.append(f"{flagged:,} control shots were flagged, which is noise that the bracket does not allow for.")
    notes = (
        f"The search tells a tail probability from {1 - plan.confidence:.6g} once they differ by "
        f"{100 * plan.tail_error:.3g}% of that figure.",
        "Expected loss is computed classically, from the discretised model.",
    )
    capital = var.estimate - plan.expected_loss
    figures = {"confidence": plan.confidence, "expected_loss": plan.expected_loss, "economic_capital": capital}
    return Decoded({}, var, steps, notes, tuple(warnings), figures, cause)
