"""Physical qubits and run time, from the resource estimator in Microsoft's QDK. It runs locally."""

from dataclasses import dataclass

from compiler.resources.counts import LogicalCosts
from runtime.errors import InputError
from runtime.export.qir import load_qdk

QUBIT_MODEL = "qubit_gate_ns_e3"

_LARGEST_DISTANCE = 99
_MOST_T_GATES = 2**61  # The estimator counts in 64 bits, and wraps round without a word.


class NoEstimate(Exception):
    """Why there is no physical estimate, as a sentence for the user."""


@dataclass(frozen=True)
class Physical:
    """One error-corrected machine that runs every shot, one after another."""

    qubits: int
    seconds: float
    code_distance: int
    t_factories: int
    qubit_model: str
    error: float  # the probability of any logical fault, faulty T state or synthesis error in the job


def physical_costs(costs: LogicalCosts, measurements: int) -> Physical:
    try:
        load_qdk()
    except InputError:
        raise NoEstimate("Physical qubits and run time need the QDK: pip install 'tailshare[qdk]'.") from None
    from qdk.estimator import EstimatorError, LogicalCounts

    job, budget = costs.job, costs.synthesis_error
    if job.t + measurements > _MOST_T_GATES:
        raise NoEstimate(f"The job's {job.t:.1e} T gates are past what the QDK's resource estimator can count.")
    counts = {
        "numQubits": job.qubits + job.work_qubits,
        "tCount": job.gates.get("t", 0) + job.gates.get("tdg", 0),
        "cczCount": job.toffolis,
        "rotationCount": job.rotations,
        "rotationDepth": min(job.rotations, job.depth),
        "measurementCount": measurements,
    }
    parameters = {
        "qubitParams": {"name": QUBIT_MODEL},
        "qecScheme": {"name": "surface_code", "maxCodeDistance": _LARGEST_DISTANCE},
        "errorBudget": {"logical": budget, "tStates": budget, "rotations": budget},
    }
    try:
        result = LogicalCounts(counts).estimate(parameters)
    except EstimatorError as error:
        raise NoEstimate(f"The QDK's resource estimator found no machine for this job ({error.code}).") from None
    breakdown, logical_qubit = result["physicalCounts"]["breakdown"], result["logicalQubit"]
    return Physical(
        qubits=result["physicalCounts"]["physicalQubits"],
        # Its own `runtime` is this product in 64-bit nanoseconds, which wraps round after 584 years.
        seconds=breakdown["logicalDepth"] * logical_qubit["logicalCycleTime"] / 1e9,
        code_distance=logical_qubit["codeDistance"],
        t_factories=breakdown["numTfactories"],
        qubit_model=QUBIT_MODEL,
        error=3 * budget,
    )
