"""Match a folder of returned files to a bundle's jobs, and decode them."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from runtime.bundle import Bundle, open_bundle
from runtime.bundle.manifest import Job, Multivariate
from runtime.collect.batch import read_batch
from runtime.collect.order import BIT_ORDERS, BitOrder
from runtime.decode import decode, pending_jobs
from runtime.errors import CheckFailed, InputError
from runtime.export.sheet import (
    COUNTS_SUFFIXES,
    PROGRAM_SUFFIXES,
    SHEET_JSON,
    TEXT_SUFFIX,
    bundle_id,
    counts_files,
    read_sheet,
)
from runtime.result import Result
from runtime.run.folder import save_result
from runtime.support.console import printable
from runtime.tasks import Outcome

_MOST_LISTED = 12
_TELLING_ONES = 16
_OUTCOME = rb"(?:[01]+|0x[0-9a-f]+)"
_COUNTS = re.compile(rb'(?m)"%b" ?: ?[0-9]|^"?%b"?[,;\t] ?[0-9]+\r?$|BitArray|taskMetadata' % (_OUTCOME, _OUTCOME))


@dataclass(frozen=True)
class NextBatch:
    """An unfinished search for VaR: run these jobs, and add their counts to the others."""

    jobs: tuple[Job, ...]
    batch: int  # counted from 1


@dataclass
class _Returns:
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    batches: int = 0
    pending: tuple[Job, ...] = ()
    failed: bool = False  # whether a file failed a check, as against being unreadable


def collect(
    bundle: Bundle | str | Path,
    folder: str | Path,
    bit_order: BitOrder | None = None,
    *,
    output: str | Path | None = None,
    device: str = "vendor",
) -> Result | NextBatch:
    """Decode the counts in `folder`, one file per job. Only an unfinished search for VaR gives a NextBatch.

    Bit 0 is rightmost for the `bit_order` "qiskit" and leftmost for "braket". It is needed only where neither the
    files nor a control give it. `output` is a run folder to write, for `report`. `device` names the backend.
    """
    bundle = bundle if isinstance(bundle, Bundle) else open_bundle(bundle)
    returns = _gather(bundle, Path(folder), bit_order)
    if returns.pending:
        return NextBatch(returns.pending, returns.batches + 1)
    _refuse_example(bundle, Path(folder), returns.outcomes)
    result = decode(bundle.manifest, returns.outcomes, printable(device))
    result = replace(result, warnings=(*returns.warnings, *result.warnings))
    if output is not None:
        save_result(output, bundle, returns.outcomes, result)
    return result


def _gather(bundle: Bundle, folder: Path, order: BitOrder | None) -> _Returns:
    if order is not None and order not in BIT_ORDERS:
        raise InputError(f"there is no bit order {order!r}. Choose from {', '.join(BIT_ORDERS)}.")
    files = _files_by_job(bundle, folder)
    returns = _Returns()
    planned: dict[str, int] = {}
    while jobs := pending_jobs(bundle.manifest, returns.outcomes):
        if returns.batches and not any(job.id in files for job in jobs):
            returns.pending = jobs
            break
        faults = _read_batch(bundle, folder, jobs, files, order, returns)
        _refuse(folder, faults, CheckFailed if returns.failed else InputError)
        planned.update((job.id, job.shots) for job in jobs)
        returns.batches += 1
    strays = [path for paths in files.values() for path in paths if path.suffix.lower() != TEXT_SUFFIX]
    if names := [path.name for path in strays if _holds_counts(path)]:
        gap = f" or follow the missing {_listed([job.id for job in returns.pending])}" if returns.pending else ""
        fault = f"{_listed(names)}: these counts are named after no job of this bundle{gap}."
        _refuse(folder, [f"{fault} Check that the folder holds this bundle's results alone, and move the rest away."])
    returned = {job: sum(outcome.counts.values()) for job, outcome in returns.outcomes.items()}
    if changed := [
        f"{job} ({returned[job]:,} for {shots:,})" for job, shots in planned.items() if returned[job] != shots
    ]:
        returns.warnings.append(
            f"The intervals follow the shots returned, which differ from the plan: {_listed(changed)}."
        )
    return returns


def _refuse_example(bundle: Bundle, folder: Path, outcomes: Mapping[str, Outcome]) -> None:
    """Sheets of format 1 give all ones as their example. On the smallest grids, the decoder takes that for strays."""
    plan = bundle.manifest.decoding
    if not isinstance(plan, Multivariate) or any("0" in bits for job in outcomes.values() for bits in job.counts):
        return
    # The jobs' shifts go round the grid, so sound shots give each group's bits about even chances.
    shots = sum(sum(job.counts.values()) for job in outcomes.values())
    if shots * plan.grid_bits * len(bundle.manifest.groups) >= _TELLING_ONES:
        raise CheckFailed(f"{folder}: every bit of every shot is 1, as in an example. Ask for the jobs' own counts.")


def _files_by_job(bundle: Bundle, folder: Path) -> dict[str, list[Path]]:
    if not folder.is_dir():
        cause = "is a file" if folder.exists() else "does not exist"
        raise InputError(f"{folder} {cause}. Give the folder that holds one file of counts per job.")
    sheet = read_sheet(folder)
    if sheet and sheet.bundle != bundle_id(bundle):
        raise InputError(
            f"{folder / SHEET_JSON}: these jobs came from another bundle, {printable(sheet.bundle)}, and {bundle.path} "
            f"is {bundle_id(bundle)}. Give the bundle that was exported, or build it again as it was."
        )
    files = defaultdict(list)
    for path in counts_files(folder, (*COUNTS_SUFFIXES, TEXT_SUFFIX)):
        files[path.stem].append(path)
    return dict(files)


def _read_batch(
    bundle: Bundle,
    folder: Path,
    jobs: Sequence[Job],
    files: dict[str, list[Path]],
    order: BitOrder | None,
    returns: _Returns,
) -> list[str]:
    """Move the jobs' files from `files` into `returns`, and return all that is wrong with them."""
    faults = _missing(jobs, files, folder)
    paths = {}
    for job in jobs:
        found = files.pop(job.id, [])
        found = [path for path in found if path.suffix.lower() != TEXT_SUFFIX] or found  # A log may lie beside them.
        if len(found) > 1:
            faults.append(f"{_listed([path.name for path in found])} are all named after job {job.id}. Keep one.")
        elif found:
            paths[job.id] = found[0]
    batch = read_batch(bundle, [(job, paths[job.id]) for job in jobs if job.id in paths], order)
    returns.outcomes.update((job, Outcome(counts)) for job, counts in batch.counts.items())
    returns.warnings.extend(f"{_listed(names)}: {note}" for note, names in batch.notes.items())
    returns.failed = batch.failed
    return faults + [f"{_listed(names)}: {cause}" for cause, names in batch.causes.items()]


def _missing(jobs: Sequence[Job], files: Mapping[str, list[Path]], folder: Path) -> list[str]:
    missing = [job.id for job in jobs if job.id not in files]
    if not missing:
        return []
    known = {job.id for job in jobs}
    others = [path.name for stem, paths in files.items() if stem not in known for path in paths]
    named = (path for path in sorted(folder.iterdir()) if path.stem in missing)
    unread = [path.name for path in named if path.suffix not in PROGRAM_SUFFIXES]
    return [
        f"no counts for {len(missing)} of {len(jobs)} jobs: {_listed(missing)}. Add <job id>.json or .csv for each."
        + (f" These files are named after no job of the batch: {_listed(others)}." if others else "")
        + (f" Only JSON and text tables are read, so save these as one: {_listed(unread)}." if unread else "")
    ]


def _holds_counts(path: Path) -> bool:
    """Whether a file that no job claims holds outcomes of any width, unlike a vendor's notes or invoice."""
    with path.open("rb") as stream:
        head = stream.read(4096).replace(b"\0", b"")
    return bool(_COUNTS.search(head))


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(map(printable, names[:_MOST_LISTED])) + more


def _refuse(folder: Path, faults: Sequence[str], error: type[Exception] = InputError) -> None:
    if faults:
        lines = [*map(printable, faults[:_MOST_LISTED]), *["and more"] * (len(faults) > _MOST_LISTED)]
        raise error(f"{folder} cannot be collected:\n" + "\n".join(f"- {line}" for line in lines))
