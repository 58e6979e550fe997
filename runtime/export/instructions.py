"""SHEET.md, which tells the vendor what to run and what to return."""

from collections.abc import Sequence

from runtime.bundle import Bundle
from runtime.bundle.manifest import Manifest, Sampling
from runtime.export.layout import OLD_REGISTER_BITS
from runtime.export.sheet import SHEET_JSON, SheetJob, bundle_id
from runtime.export.targets import TARGETS

# The example has no digits, so that it cannot come back as a result.
EXAMPLE_OUTCOME, EXAMPLE_ORDER = "<outcome>", "<qiskit or braket>"

_PENNYLANE = """
The files measure nothing, as PennyLane leaves that to the QNode. With `bits` from the table, this gives bit 0 leftmost:

    @qml.qnode(device)
    def job():
        qml.from_qasm3(text)()
        return qml.counts(wires=[f"q[{bit}]" for bit in range(bits)])
"""
_REGISTERS = f"""
The bits fill registers of {OLD_REGISTER_BITS}, lowest first. Return each shot's bits together, and not by register.
"""
_ALIKE = """
Run the `sample-*` jobs and the numbered controls on the same physical qubits, compiled the same way, and close together
in time. They differ only in their first layer of rotations. Do not simplify a circuit by its known input state, and
do not debias with sharpening.
"""


def sheet_text(bundle: Bundle, target: str, jobs: Sequence[SheetJob]) -> str:
    counted = " They are counted after unrolling and decomposing." if target == "bound" else ""
    first = jobs[0]
    example = f'"bit_order": "{EXAMPLE_ORDER}", "counts": {{"{EXAMPLE_OUTCOME}": "<shots>"}}'
    return f"""# Quantum jobs of bundle {bundle_id(bundle)}

Please run each file below, in any order, for at least its number of shots.
They are {TARGETS[target]}.
Gate counts are per shot.{counted} `{SHEET_JSON}` holds this table and the files' SHA-256 hashes.

{_table(jobs)}
{_target_notes(target, jobs)}{_control_notes(bundle.manifest)}
## What to return

One file per job, named after it, with the raw number of shots that gave each outcome. Do not send probabilities, and
do not apply error mitigation or post-selection. For `{first.file}`, fill this in and return it as `{first.id}.json`:

    {{"label": "{first.label}", {example}}}

- The label stands at the top of each job's file. It lets us catch files that were mixed up.
- **`bit_order`** is `qiskit` if bit 0 is the rightmost digit, as in Qiskit and MQT. It is `braket` if bit 0 is the
  leftmost, as in Braket, the QDK, Cirq, pytket and PennyLane.
- `counts` lists every outcome that came. Each has as many digits 0 and 1 as the table gives under "bits". Keep the
  leading zeros. From Qiskit's `SamplerV2`, they are `result[0].join_data().get_counts()`.
- Also welcome: `{first.id}.csv` with the columns `bits,count` under a line `# bit_order: {EXAMPLE_ORDER}`; a list of
  the shots; or a Braket task's `results.json`.
"""


def _table(jobs: Sequence[SheetJob]) -> str:
    names = sorted({name for job in jobs for name in job.gates})
    header = ["file", "shots", "qubits", "bits", "gates", *names, "inputs (filled in)"]
    rows = [header, ["---"] * len(header)]
    for job in jobs:
        numbers = [job.shots, job.qubits, job.bits, sum(job.gates.values()), *(job.gates.get(n, 0) for n in names)]
        inputs = ", ".join(f"{name} = {value:.6g}" for name, value in job.inputs.items())
        rows.append([job.file, *(f"{number:,}" for number in numbers), inputs])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _target_notes(target: str, jobs: Sequence[SheetJob]) -> str:
    if target == "qasm2" and any(job.bits > OLD_REGISTER_BITS for job in jobs):
        return _REGISTERS
    return _PENNYLANE if target == "pennylane" else ""


def _control_notes(manifest: Manifest) -> str:
    plan = manifest.decoding
    if not isinstance(plan, Sampling) or not plan.order_control:
        return ""
    order = f"\n`{plan.order_control.job}` shows us the order of your bits, so run and save it just as the others.\n"
    return order + (_ALIKE if plan.noise_controls else "")
