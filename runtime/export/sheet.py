"""The sheet that goes to the vendor with the files: SHEET.md for people, and sheet.json for scripts and `collect`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from runtime.bundle import Bundle
from runtime.export.targets import TARGETS
from runtime.support.records import read_record

SHEET_TEXT, SHEET_JSON = "SHEET.md", "sheet.json"
COUNTS_SUFFIXES = (".json", ".csv", ".tsv")
LABEL = re.compile(r"tailshare-([0-9a-f]{12})-([\w.-]+)", re.ASCII)  # the bundle's id, and the job's


@dataclass(frozen=True)
class SheetJob:
    id: str
    file: str
    label: str
    inputs: Mapping[str, float]  # already filled into the file
    shots: int
    qubits: int
    bits: int
    gates: Mapping[str, int]  # per shot; for the bound target, those of the flat target
    bytes: int


@dataclass(frozen=True)
class Sheet:
    bundle: str
    target: str
    jobs: tuple[SheetJob, ...]
    warnings: tuple[str, ...]  # vendors' published limits that some job exceeds
    files: Mapping[str, str]  # name: SHA-256 in hex, of all that the export wrote besides sheet.json


def bundle_id(bundle: Bundle) -> str:
    return bundle.digest[:12]


def job_label(bundle: Bundle, job_id: str) -> str:
    return f"tailshare-{bundle_id(bundle)}-{job_id}"


def read_sheet(folder: Path) -> Sheet | None:
    path = folder / SHEET_JSON
    return read_record(path, Sheet, "Move it out of the folder.") if path.is_file() else None


def counts_files(folder: Path) -> list[Path]:
    """The files of a folder that may hold counts."""
    return sorted(
        path
        for path in folder.iterdir()
        if path.suffix.lower() in COUNTS_SUFFIXES and path.name != SHEET_JSON and path.name[0] != "." and path.is_file()
    )


def sheet_text(bundle: str, target: str, jobs: tuple[SheetJob, ...]) -> str:
    names = sorted({name for job in jobs for name in job.gates})
    header = ["file", "shots", "qubits", "bits", "gates", *names, "inputs (filled in)"]
    rows = [header, ["---"] * len(header)]
    for job in jobs:
        numbers = [job.shots, job.qubits, job.bits, sum(job.gates.values()), *(job.gates.get(n, 0) for n in names)]
        inputs = ", ".join(f"{name} = {value:.6g}" for name, value in job.inputs.items())
        rows.append([job.file, *(f"{number:,}" for number in numbers), inputs])
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    counted = " They are counted after unrolling and decomposing." if target == "bound" else ""
    first = jobs[0]
    return f"""# Quantum jobs of bundle {bundle}

Please run each file below, in any order, for at least its number of shots.
They are {TARGETS[target]}.
Gate counts are per shot.{counted} `{SHEET_JSON}` holds this table and the files' SHA-256 hashes.

{table}

## What to return

One file per job, named after it, with the raw number of shots that gave each outcome. Do not send probabilities, and
do not apply error mitigation or post-selection. For `{first.file}`, return `{first.id}.json`:

    {{"label": "{first.label}", "counts": {{"{"1" * first.bits}": {first.shots}}}}}

- The label stands at the top of each job's file. It lets us catch files that were mixed up.
- Each outcome has as many digits as the table gives under "bits". Keep the leading zeros.
- **Tell us the bit order**: is bit 0 the rightmost digit (as in Qiskit) or the leftmost (as in Braket and the QDK)?
- Also welcome: `{first.id}.csv` with the columns `bits,count`, or a Qiskit or Braket result saved as JSON.
"""
