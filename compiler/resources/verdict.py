"""Say in words who wins, and what the figures assume."""

from compiler.design import Design
from compiler.model.work import Work
from compiler.resources.classical import Baseline, Comparison
from compiler.resources.counts import LogicalCosts
from compiler.resources.depth import MOST_GATES_SCHEDULED
from runtime.bundle.manifest import Sampling
from runtime.support.hints import command


def verdict(planned: Design, costs: LogicalCosts, comparison: Comparison, work: Work) -> list[str]:
    worst_case = (
        "Both sides are counted at their worst, with every close threshold settled to tail_error. A usual search, "
        "quantum or classical, stops far sooner: `run` gives the calls that it made."
    )
    return [
        _against(planned, comparison, "plain Monte Carlo", comparison.plain),
        _against(planned, comparison, "importance sampling", comparison.importance),
        *([] if planned.prepass else [worst_case]),
        f"Fewer queries are no speed-up. One call to the tail oracle takes {costs.oracles['tail'].t:,} T gates, "
        f"and one sample {_sample(planned)}.",
        _prepass(planned, comparison, work),
        _recursion(planned),
    ]


def _against(planned: Design, comparison: Comparison, method: str, baseline: Baseline) -> str:
    calls, samples = planned.estimator.queries["u_tail"], baseline.samples
    name, queries = ("epsilon", "queries") if planned.prepass else ("tail_error", "queries at worst")
    if baseline.classical_wins:
        outcome = f"Classical wins: {method} needs {_times(calls / samples)} fewer samples than we need {queries}."
    else:
        outcome = f"We need {_times(samples / calls)} fewer {queries} than {method} needs samples."
        outcome += _finer_than_model(comparison.error, comparison, "But epsilon")
    if isinstance(planned.estimator.decoding, Sampling):
        return f"{outcome} The sampling estimator costs 1/epsilon^2 too, so it has no break-even."
    if baseline.break_even is None:
        return f"{outcome} No {name} that was planned changes that."
    outcome += f" As planned, we break even near {name} = {_shown(baseline.break_even)}, and need fewer below it."
    return outcome + _finer_than_model(baseline.break_even, comparison, "That") * baseline.classical_wins


def _finer_than_model(error: float, comparison: Comparison, subject: str) -> str:
    if not comparison.model_error or error >= comparison.model_error:
        return ""
    return (
        f" {subject} is {_times(comparison.model_error / error)} finer than this model's own discretisation, "
        f"{_shown(comparison.model_error)}: it needs a finer model to mean anything, whose queries cost more."
    )


def _shown(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 10 else f"{amount:.2g}"


def _times(ratio: float) -> str:
    return f"{ratio:,.0f} times" if ratio >= 10 else f"{ratio:.2g} times" if ratio >= 1.05 else "slightly"


def _sample(planned: Design) -> str:
    """A classical sampler may use the tables that the programs hold, at one draw for each."""
    defaults = planned.tail.defaults
    draws = sum(register.size if register is defaults.obligors else 1 for register in defaults.state)
    return f"about {draws:,} random numbers" + (", from the same tables" if defaults.group_registers else "")


def _prepass(planned: Design, comparison: Comparison, work: Work) -> str:
    spent = [f"{work.samples:,} samples"] * bool(work.samples)
    spent += [f"{float(f'{work.steps:.2g}'):,.0f} steps of arithmetic"] * bool(work.steps)
    cost = f"took {' and '.join(spent)}" if spent else "is not among our queries"
    needed = comparison.importance.samples
    figure = "the contributions" if planned.prepass else "VaR"
    return (
        f"The classical pre-pass, which chose the model and sized the programs, {cost}. Importance sampling needs "
        f"{'only ' * (needed < work.samples)}{needed:,} samples, after aiming. The pre-pass computes {figure} on its "
        "way, though no estimate comes from it."
    )


def _recursion(planned: Design) -> str:
    model, reference = planned.model, command("reference")
    if model.normal_registers == 1 and model.scale is None:
        return f"Recursion solves this one-factor model outright, with no sampling: `{reference}`."
    return (
        "Recursion solves the one-factor model outright. Its cost multiplies with each further factor and with "
        f"the t copula's scale; `{reference}` uses it where it can."
    )


def assumptions(planned: Design, costs: LogicalCosts) -> list[str]:
    notes = [
        "Depth is an upper bound, in layers of CX and one-qubit gates with any two qubits connected. A gate of up to "
        f"{MOST_GATES_SCHEDULED:,} standard gates is scheduled as a whole; above that, calls and shots add up.",
        f"T is an estimate: 4 for a Toffoli up to a phase, 7 for an exact one, and {costs.t_per_rotation} for each "
        f"rotation, so that the job's synthesis errors add up to {costs.synthesis_error:.3g}, on top of delta.",
    ]
    if costs.job.work_qubits:
        notes.append(
            f"Gates with three or more controls are priced with clean work qubits: {costs.job.work_qubits} more "
            "than the qubits shown."
        )
    if planned.prepass:
        notes.append("The paper gives orders of growth only. Its counts here set every hidden factor to 1.")
    else:
        notes.append(
            "The job's figures are the search's cap, far above a usual run's, and tail_error is measured in the "
            "discretised model. The paper gives no counts for VaR."
        )
    notes.append(
        "Sample counts use the normal approximation, and importance sampling's variance comes from a seeded pilot run. "
        "A break-even is interpolated between plans on the same discretised model, none of which was run."
    )
    return [*notes, *planned.approximations]
