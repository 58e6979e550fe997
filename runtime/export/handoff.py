"""Export one job as text, or a batch of jobs as a folder with its sheet."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

from runtime.bundle import Bundle, open_bundle
from runtime.bundle.manifest import Job
from runtime.errors import InputError
from runtime.export.folder import staged, write_chunks
from runtime.export.instructions import sheet_text
from runtime.export.limits import exceeded_limits
from runtime.export.sheet import SHEET_JSON, SHEET_TEXT, Sheet, SheetJob, bundle_id, job_label
from runtime.export.targets import Exporter, check_target
from runtime.qasm import read_program
from runtime.support.console import Progress, silent
from runtime.support.files import write_json
from runtime.support.hints import command

MAX_MB = 1000
_QIR_SHARE = 10  # The QDK builds a file in memory, so one file may take only this fraction of the limit.
_SMALLER = "A larger epsilon, or `build --estimator sampling`, gives shorter programs."


def export_text(qasm: str, inputs: Mapping[str, float], target: str) -> str:
    """One program with its inputs filled in, as `target` spells it. It holds none of the program's names."""
    check_target(target)
    exporter = Exporter(read_program(qasm), target)
    size = exporter.estimated_bytes(inputs)
    if size * (_QIR_SHARE if target == "qir" else 1) > MAX_MB * 10**6:
        raise InputError(
            f"the program unrolls to {exporter.gates:,} gates, about {file_size(size)} as {target}, which is too much "
            f"to hold in memory. {_SMALLER}"
        )
    return "".join(exporter.render(inputs).chunks)


def export(
    bundle: Bundle | str | Path,
    target: str,
    output: str | Path,
    *,
    jobs: Sequence[Job] | None = None,
    max_mb: float = MAX_MB,
    progress: Progress = silent,
) -> Sheet:
    """Write one file per job, and the vendor's sheet, into the folder `output`.

    `jobs` defaults to the bundle's own. For a later batch of a search for VaR, pass those that `collect` returns.
    """
    check_target(target)
    if not max_mb > 0:
        raise InputError(f"--max-mb is {max_mb}. Give a positive number of megabytes.")
    bundle = bundle if isinstance(bundle, Bundle) else open_bundle(bundle)
    jobs = bundle.manifest.jobs if jobs is None else jobs
    if not jobs:
        raise InputError(f"there is no job to export. Decode the counts with `{command('collect')}`.")
    names = [job.id + (".ll" if target == "qir" else ".qasm") for job in jobs]
    with staged(Path(output), bundle, names) as scratch:
        exporters = {
            path: Exporter(read_program(bundle.read(path), str(bundle.path / path)), target)
            for path in dict.fromkeys(job.program for job in jobs)
        }
        _check_size(jobs, exporters, target, max_mb, progress)
        entries, hashes = [], {}
        for number, (job, name) in enumerate(zip(jobs, names, strict=True), 1):
            progress(f"Writing {name} ({number} of {len(jobs)})")
            exporter, label = exporters[job.program], job_label(bundle, job.id)
            rendering = exporter.render(job.inputs, f"{label} ({job.shots} shots)")
            hashes[name] = write_chunks(scratch / name, rendering.chunks)
            shape = rendering.qubits, len(exporter.program.measured), dict(sorted(rendering.gates.items()))
            entries.append(
                SheetJob(job.id, name, label, job.inputs, job.shots, *shape, (scratch / name).stat().st_size)
            )
        hashes[SHEET_TEXT] = write_chunks(scratch / SHEET_TEXT, [sheet_text(bundle, target, entries)])
        sheet = Sheet(bundle_id(bundle), target, tuple(entries), exceeded_limits(target, entries), hashes)
        write_json(scratch / SHEET_JSON, asdict(sheet))
    return sheet


def file_size(size: int) -> str:
    units = ("bytes", "kB", "MB", "GB", "TB")
    power = min((len(str(size)) - 1) // 3, len(units) - 1)
    return f"{size / 1000**power:,.{1 if power else 0}f} {units[power]}"


def _check_size(
    jobs: Sequence[Job], exporters: Mapping[str, Exporter], target: str, max_mb: float, progress: Progress
) -> None:
    sizes = [exporters[job.program].estimated_bytes(job.inputs) for job in jobs]
    gates = max(exporter.gates for exporter in exporters.values())
    files = "1 file" if len(jobs) == 1 else f"{len(jobs)} files"
    summary = f"{files}, about {file_size(sum(sizes))} in all; the longest job has {gates:,} gates"
    needed = max(sum(sizes), max(sizes) * _QIR_SHARE if target == "qir" else 0)
    if needed > max_mb * 10**6:
        share = f", and one QIR file may take 1/{_QIR_SHARE} of that" if target == "qir" else ""
        compact = "" if target == "bound" else ", or use --target bound, which keeps the definitions"
        raise InputError(
            f"the export would be {summary}. The limit is {max_mb:,g} MB{share}. "
            f"Raise it with --max-mb {math.ceil(needed / 10**6)}{compact}. {_SMALLER}"
        )
    progress(f"Exporting {summary}.")
