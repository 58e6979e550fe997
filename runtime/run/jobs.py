"""Run a bundle's jobs on a backend, save the counts as they arrive, and decode them."""

import secrets
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from numbers import Integral
from pathlib import Path

from runtime import decode
from runtime.backends import Backend, BackendError, RemoteBackend, Size, open_backend
from runtime.backends.limits import duration
from runtime.backends.protocol import sdk_errors
from runtime.bundle import Bundle, open_bundle
from runtime.bundle.manifest import Job, Manifest, Search
from runtime.bundle.search_jobs import jobs_at
from runtime.errors import InputError
from runtime.result import Result
from runtime.run.answers import outcome_fault
from runtime.run.consent import as_sent, is_paid, outlook, require_consent
from runtime.run.folder import RunFolder, default_folder, open_run_folder
from runtime.run.remote import sample_one_by_one, sample_remotely
from runtime.support.console import Progress, silent
from runtime.support.meter import Meter
from runtime.tasks import Outcome, Task

_LONG_SECONDS = 120.0
_TELLING_SHARE = 0.2  # of a batch's work; before that, a simulator's set-up distorts the pace


def run(
    bundle: str | Path | Bundle,
    *,
    backend: str | object = "auto",
    seed: int | None = None,
    output: str | Path | None = None,
    noise: float = 0.0,
    readout_noise: float = 0.0,
    scheduler: str | None = None,
    yes: bool = False,
    progress: Progress = silent,
    parent: str | Path | None = None,
) -> Result:
    """Run what the folder `output` still lacks, and return the decoded result.

    `backend` is a name as for `--backend`, a Qiskit `BackendV2`, or an object that follows a protocol of
    `runtime.backends`. `yes` consents to a device's charges. `scheduler` is the address of a Dask cluster.
    Without `output`, the folder is named after the request, and goes under `parent` if that is given, or under runs/.
    """
    if seed is not None and (isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0):
        raise InputError(f"the seed is {seed!r}. Give a whole number, 0 or more.")
    seed = None if seed is None else int(seed)
    opened = bundle if isinstance(bundle, Bundle) else open_bundle(bundle)
    chosen = _choose(opened, backend, noise, readout_noise, progress)
    if output is None:
        # Two simulator objects of one name may differ, so neither may find the other's counts.
        known_by_name = isinstance(backend, str) or isinstance(chosen, RemoteBackend)
        output = default_folder(opened, chosen.name if known_by_name else f"{chosen.name} {secrets.token_hex()}", seed)
        output = output if parent is None else Path(parent) / output.name
    if hasattr(chosen, "progress"):
        chosen.progress = progress
    with ExitStack() as stack:
        if scheduler is not None:
            if isinstance(chosen, RemoteBackend) or is_paid(chosen):
                raise InputError(f"{chosen.name} is not a simulator, and Dask may repeat a job. Drop --scheduler.")
            from runtime.run.cluster import on_cluster

            chosen = stack.enter_context(on_cluster(chosen, scheduler, progress))
        folder = stack.enter_context(open_run_folder(output, opened, chosen.name, seed))
        progress(f"Run folder {folder.path}, seed {folder.seed}")
        outcomes = _complete(opened, chosen, folder, yes, progress)
        folder.forget_result()
        result = decode.decode(opened.manifest, outcomes, chosen.name)
        folder.save_result(result)
    return result


def _choose(
    bundle: Bundle, choice: object, noise: float, readout_noise: float, progress: Progress
) -> Backend | RemoteBackend:
    """Open the backend, and refuse a bundle that is too large for it before anything is written."""
    manifest = bundle.manifest
    tasks, size = _tasks(bundle, manifest.jobs, seed=0), Size.of(manifest, manifest.jobs)
    foreseen = _foreseen_jobs(manifest)
    backend: Backend | RemoteBackend
    if choice == "auto" and not (noise or readout_noise):
        from runtime.backends.engines import choose_engine

        backend, reason = choose_engine(_tasks(bundle, foreseen, seed=0), Size.of(manifest, foreseen))
        progress(f"Chose backend {backend.name}: {reason.rstrip('.')}.")
        advice = "Rebuild it with a larger --epsilon or with --estimator sampling, or export it for a vendor."
    else:
        backend = open_backend(choice, noise=noise, readout_noise=readout_noise)
        advice = (
            "Use --backend auto, or rebuild it smaller: with --optimize qubits, a larger --epsilon, "
            "fewer --factor-bits or --estimator sampling."
        )
    _refuse_obstacles(bundle, backend, foreseen, advice)
    gates = max((job.gates for job in as_sent(backend, tasks)), default=size.gates)
    progress(f"{bundle.path} on {backend.name}: {replace(size, gates=gates)}")
    if not is_paid(backend) and (note := outlook(backend, tasks)):  # A paid device's comes with the consent.
        progress(note)
    if hasattr(backend, "seconds") and (seconds := backend.seconds(tasks, size)) > _LONG_SECONDS:
        progress(f"That takes {duration(seconds)} on one core. Try --backend auto for a quicker simulator.")
    if manifest.decoding.kind == "search":
        calls = manifest.queries["u_tail"]
        progress(f"That is the first batch of a search, which makes at most {calls:,} calls to the tail oracle.")
    return backend


def _foreseen_jobs(manifest: Manifest) -> list[Job]:
    """The first batch, and a job for each deeper program that a search may come to."""
    first = {job.program for job in manifest.jobs}
    later = jobs_at(manifest.decoding, 1) if isinstance(manifest.decoding, Search) else []
    return [*manifest.jobs, *(job for job in later if job.program not in first)]


def _refuse_obstacles(bundle: Bundle, backend: Backend | RemoteBackend, jobs: Sequence[Job], advice: str) -> None:
    size = Size.of(bundle.manifest, jobs)
    with sdk_errors(backend.name, advice):
        obstacle = backend.obstacle(_tasks(bundle, jobs, seed=0), size)
    if obstacle:
        raise InputError(f"backend {backend.name} cannot run {bundle.path} ({size}): {obstacle.rstrip('.')}. {advice}")


def _complete(
    bundle: Bundle, backend: Backend | RemoteBackend, folder: RunFolder, yes: bool, progress: Progress
) -> dict[str, Outcome]:
    manifest = bundle.manifest
    outcomes = folder.outcomes()
    for job_id, outcome in outcomes.items():
        if fault := outcome_fault(manifest, job_id, outcome):
            raise InputError(f"{folder.counts_file(job_id)} is damaged: {fault}. Delete it to repeat that job.")
    if outcomes:
        progress(f"Jobs already saved there: {len(outcomes):,}. For a fresh run, give another --seed or -o.")
    while jobs := [job for job in decode.pending_jobs(manifest, outcomes) if job.id not in outcomes]:
        if is_paid(backend) and any(job not in manifest.jobs for job in jobs):  # a later batch of a search
            _refuse_obstacles(bundle, backend, jobs, "None of this batch was sent.")
        total, faults = len(outcomes) + len(jobs), []
        work = {job.id: job.shots * manifest.programs[job.program].gates for job in jobs}
        meter = Meter(silent if is_paid(backend) else progress, "Jobs", sum(work.values()))  # A queue has no pace.
        for task, outcome in _sample(backend, _tasks(bundle, jobs, folder.seed), folder, yes, progress):
            if fault := outcome_fault(manifest, task.id, outcome):
                faults.append(f"backend {backend.name} answered job {task.id} wrongly: {fault}. Try another.")
                continue
            folder.save_outcome(task.id, outcome)
            outcomes[task.id] = outcome
            shots = sum(outcome.counts.values())
            progress(f"[{len(outcomes)}/{total}] {task.id}: {shots:,} shot{'s' * (shots != 1)}")
            done = sum(amount for job_id, amount in work.items() if job_id in outcomes)
            if done >= _TELLING_SHARE * meter.total:
                meter.advance(done - meter.done)
        if faults:
            raise BackendError(faults[0])
        if missing := [job.id for job in jobs if job.id not in outcomes]:
            raise BackendError(f"backend {backend.name} gave no counts for job {missing[0]}. Repeat the command.")
    return folder.outcomes()  # As saved, so that the order of arrival cannot move a last digit.


def _sample(
    backend: Backend | RemoteBackend, tasks: Sequence[Task], folder: RunFolder, yes: bool, progress: Progress
) -> Iterator[tuple[Task, Outcome]]:
    if isinstance(backend, RemoteBackend):
        yield from sample_remotely(backend, tasks, folder, yes=yes, progress=progress)
    elif is_paid(backend):
        require_consent(backend, tasks, yes=yes, progress=progress)
        yield from sample_one_by_one(backend, tasks)
    else:
        with sdk_errors(backend.name):
            yield from backend.sample(tasks)


def _tasks(bundle: Bundle, jobs: Sequence[Job], seed: int) -> list[Task]:
    texts = {program: bundle.read(program) for program in dict.fromkeys(job.program for job in jobs)}
    return [
        Task(
            job.id, job.program, texts[job.program], job.inputs, job.shots, seed, decode.accuracy(bundle.manifest, job)
        )
        for job in jobs
    ]
