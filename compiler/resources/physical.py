"""Physical qubits and run time, from `qdk.qre`, the resource estimator in Microsoft's QDK. It runs locally."""

import io
import os
import tempfile
from contextlib import redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from compiler.resources.counts import LogicalCosts

QUBIT_MODEL = "qubit_gate_ns_e3"
_QUBITS = {"error_rate": 1e-3, "gate_time": 50, "measurement_time": 100}  # nanoseconds

# By default it tries distances up to 25, at most 20 T gates a rotation and no slowing down: too few for most jobs.
_DISTANCES = list(range(3, 100, 2))
_FACTORY_DISTANCES = [*range(3, 20, 2), 23, 27, 31, 39, 47, 55, 63]
_SLOW_DOWNS = [1.0, 1.5, 2.0, 4.0, 8.0, 16.0, 32.0]
# It counts nanoseconds in 64 bits, and wraps round without a word. So a longer job is cut into equal parts.
_MOST_T_GATES = 10**11
_WORTHWHILE = 0.8  # A slower machine is listed if it needs at most this share of the last one's qubits, or the fewest.


class NoEstimate(Exception):
    """Why there is no physical estimate, as a sentence for the user."""


@dataclass(frozen=True)
class Machine:
    """One error-corrected machine that runs every shot, one after another."""

    qubits: int
    seconds: float
    code_distance: int
    t_factories: int


@dataclass(frozen=True)
class Physical(Machine):
    """The fastest machine, with the slower ones that need fewer qubits."""

    qubit_model: str
    error: float  # the most probability of any logical fault, faulty T state or synthesis error in the job
    frontier: tuple[Machine, ...] = ()  # fastest first


def physical_costs(costs: LogicalCosts, measurements: int) -> Physical:
    job, error = costs.job, 3 * costs.synthesis_error
    parts = -(-(job.t + measurements) // _MOST_T_GATES)
    counts = {
        "tCount": job.gates.get("t", 0) + job.gates.get("tdg", 0),
        "cczCount": job.toffolis,
        "rotationCount": job.rotations,
        "rotationDepth": min(job.rotations, job.depth),
        "measurementCount": measurements,
    }
    part = {"numQubits": max(job.qubits + job.work_qubits, 3)} | {key: -(-n // parts) for key, n in counts.items()}
    machines = _machines(part, max(costs.t_per_rotation, 1), error / parts, parts)
    if not machines:
        raise NoEstimate(f"The QDK's resource estimator found no machine for the job's {job.t:.1e} T gates.")
    frontier = machines[:1]
    for machine in machines:
        if machine.qubits <= (0.99 if machine is machines[-1] else _WORTHWHILE) * frontier[-1].qubits:
            frontier.append(machine)
    return Physical(**vars(frontier[0]), qubit_model=QUBIT_MODEL, error=error, frontier=tuple(frontier))


def _machines(counts: dict[str, int], t_per_rotation: int, error: float, parts: int) -> list[Machine]:
    """Those that no other beats in both qubits and time, fastest first, when each runs `counts` `parts` times."""
    os.environ.setdefault("QDK_PYTHON_TELEMETRY", "none")
    try:
        from qdk import qre
        from qdk.estimator import LogicalCounts
        from qdk.qre import application, instruction_ids, models, property_keys
    except ImportError:
        raise NoEstimate("Physical qubits and run time need the QDK: pip install 'tailshare[qdk]'.") from None

    def machine(entry: Any) -> Machine:
        distance = entry.source[instruction_ids.LATTICE_SURGERY].instruction[property_keys.DISTANCE]
        factories = sum(factory.copies for factory in entry.factories.values())
        return Machine(entry.qubits, entry.runtime * parts / 1e9, distance, factories)

    # It makes its cache's folder even when told not to use one, and prints where it finds nothing.
    with tempfile.TemporaryDirectory() as scratch, redirect_stdout(io.StringIO()):
        factories = models.RoundBasedFactory.q(
            code_query=models.SurfaceCode.q(distance=_FACTORY_DISTANCES),
            physical_qubit_calculation=max,  # A factory's rounds share their qubits.
            use_cache=False,
            cache_dir=Path(scratch),
        )
        found = qre.estimate(
            application.QSharpApplication(LogicalCounts(counts)),
            models.GateBased(**_QUBITS),
            models.SurfaceCode.q(distance=_DISTANCES) * factories,
            qre.PSSPC.q(num_ts_per_rotation=t_per_rotation) * qre.LatticeSurgery.q(slow_down_factor=_SLOW_DOWNS),
            max_error=error,
        )
    return sorted(map(machine, found), key=lambda machine: machine.seconds)
