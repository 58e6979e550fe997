"""sheet.json, which lists an export's jobs for scripts and for `collect`."""

import re
from collections.abc import Container, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from runtime.bundle import Bundle
from runtime.errors import InputError
from runtime.export.targets import TARGETS
from runtime.support.records import read_record

SHEET_TEXT, SHEET_JSON = "SHEET.md", "sheet.json"
PROGRAM_SUFFIXES = (".qasm", ".ll")
COUNTS_SUFFIXES = (".json", ".jsonl", ".csv", ".tsv")
TEXT_SUFFIX = ".txt"  # holds counts only if named after a job, as notes and logs have it too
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


def nearest_sheet(bundle: Bundle, counts: Path) -> Sheet | None:
    """The sheet of the bundle's latest export in or around `counts`, or else beside the bundle or the user."""
    counts = counts.resolve()
    for home in (counts, counts.parent, bundle.path.resolve().parent, Path.cwd()):
        found = []
        for path in (home / SHEET_JSON, *home.glob(f"*/{SHEET_JSON}")):
            with suppress(InputError, OSError):  # Other folders may hold anything.
                if (sheet := read_sheet(path.parent)) and sheet.bundle == bundle_id(bundle) and sheet.target in TARGETS:
                    found.append((path.stat().st_mtime_ns, sheet))
        if found:
            return max(found, key=lambda entry: entry[0])[1]
    return None


def counts_files(folder: Path, suffixes: Container[str] = COUNTS_SUFFIXES) -> list[Path]:
    """The files of a folder that may hold counts."""
    return sorted(
        path
        for path in folder.iterdir()
        if path.suffix.lower() in suffixes and path.name != SHEET_JSON and path.name[0] != "." and path.is_file()
    )
