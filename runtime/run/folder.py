"""The folder that a run writes, and from which a killed run resumes.

run.json             the format, and the bundle, backend and seed that the folder belongs to
remote/<job id>.json a job sent to a service: written before sending, and again with the service's id
counts/<job id>.json one finished job
result.json          the decoded result, written last

Every file appears whole or not at all.
"""

import hashlib
import re
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from runtime.bundle import Bundle
from runtime.errors import InputError
from runtime.result import MEASURE_NAMES, Result
from runtime.support.files import write_json
from runtime.support.lock import locked
from runtime.support.records import read_record
from runtime.tasks import Outcome
from runtime.version import __version__

FORMAT = 2
_FORMAT_1_MEASURES = ("cvar", "var", "var-contributions")
RUN, RESULT, COUNTS, REMOTE = "run.json", "result.json", "counts", "remote"
_ELSEWHERE = "Give another folder with -o."


@dataclass(frozen=True)
class Submission:
    """`token` goes to the service with the job, so that the job can be found even if `remote_id` was never saved."""

    token: str
    remote_id: str | None = None


@dataclass(frozen=True)
class _Versioned:
    format: int


@dataclass(frozen=True)
class _Owner:
    bundle: str  # its digest
    backend: str
    seed: int | None  # None where the counts were collected from a vendor


@dataclass(frozen=True)
class RunFolder:
    """A folder that this process has claimed with `open_run_folder`."""

    path: Path
    seed: int

    def outcomes(self) -> dict[str, Outcome]:
        fix = "Delete it, and run again to repeat that job."
        return {file.stem: read_record(file, Outcome, fix) for file in sorted((self.path / COUNTS).glob("[!.]*.json"))}

    def counts_file(self, job_id: str) -> Path:
        return self.path / COUNTS / f"{job_id}.json"

    def save_outcome(self, job_id: str, outcome: Outcome) -> None:
        counts = {bits: int(count) for bits, count in sorted(outcome.counts.items())}
        record = {"counts": counts, "error": float(outcome.error), "approximations": outcome.approximations}
        write_json(self.counts_file(job_id), record | ({"bias": float(outcome.bias)} if outcome.bias else {}))

    def submission(self, job_id: str) -> Submission | None:
        file = self.submission_file(job_id)
        fix = "Check at the service whether the job ran. Deleting the file sends the job again."
        return read_record(file, Submission, fix) if file.exists() else None

    def save_submission(self, job_id: str, submission: Submission) -> None:
        write_json(self.submission_file(job_id), asdict(submission))

    def forget_submission(self, job_id: str) -> None:
        self.submission_file(job_id).unlink(missing_ok=True)

    def save_result(self, result: Result) -> None:
        write_json(
            self.path / RESULT,
            {"format": _format_for(result.measure), **result.to_json(), "figures": dict(result.figures)},
        )

    def forget_result(self) -> None:
        (self.path / RESULT).unlink(missing_ok=True)

    def submission_file(self, job_id: str) -> Path:
        return self.path / REMOTE / f"{job_id}.json"


def default_folder(bundle: Bundle, backend: str, seed: int | None = None) -> Path:
    """runs/<bundle>-<backend>-<hash>: the same request finds the same folder, and any other request a new one."""
    home = bundle.path.resolve()
    runs = home.parent / "runs" if Path("runs").resolve().is_relative_to(home) else Path("runs")
    if runs.resolve().is_relative_to(home):
        runs = home.with_name(f"{home.name}-runs")
    key = hashlib.sha256(ascii((bundle.digest, backend, seed)).encode()).hexdigest()[:8]
    return runs / f"{home.name[:40]}-{re.split(r'[^A-Za-z0-9_]', backend)[0][:20]}-{key}"


@contextmanager
def open_run_folder(folder: str | Path, bundle: Bundle, backend: str, seed: int | None) -> Iterator[RunFolder]:
    """Start or resume a run. Without a `seed`, the recorded one is used, or one is drawn and recorded."""
    path = Path(folder)
    with _claimed(path, bundle) as owner:
        if seed is None:
            seed = secrets.randbits(31) if owner is None or owner.seed is None else owner.seed
        _register(path, bundle, owner, _Owner(bundle.digest, backend, seed))
        yield RunFolder(path, seed)


def save_result(folder: str | Path, bundle: Bundle, outcomes: Mapping[str, Outcome], result: Result) -> None:
    """Write a finished run from collected counts. It replaces an earlier collection for this bundle, nothing else."""
    path = Path(folder)
    with _claimed(path, bundle) as owner:
        _register(path, bundle, owner, _Owner(bundle.digest, result.backend, None))
        run = RunFolder(path, seed=0)
        run.forget_result()
        for file in (path / COUNTS).glob("*.json"):
            if file.stem not in outcomes:
                file.unlink()
        for job_id, outcome in outcomes.items():
            run.save_outcome(job_id, outcome)
        run.save_result(result)


def load_result(folder: str | Path) -> Result:
    """The result of a finished run. The bundle is not needed."""
    path = Path(folder)
    file = path if path.is_file() else path / RESULT
    if not file.exists():
        if (path / RUN).exists():
            raise InputError(
                f"{path} holds no result: the run is unfinished, or its counts failed the decoder's check. "
                "Repeat the command that made it, which resumes the run."
            )
        cause = f"has no {RUN}, so it is not a run folder" if path.exists() else "does not exist"
        raise InputError(f"{path} {cause}. Give the folder that `run` or `collect` wrote.")
    fix = "Repeat the command that made the folder, which decodes the saved counts again."
    _check_format(file, fix)
    result = read_record(file, Result, fix)
    complete = result.contributions.keys() <= result.exposures.keys() and {"shots", "u_tail"} <= result.queries.keys()
    if not (complete and result.measure in MEASURE_NAMES and result.epsilon > 0 and 0 < result.delta < 1):
        raise InputError(f"{file} is damaged: its measure, epsilon, delta, exposures or queries are not valid. {fix}")
    return result


@contextmanager
def _claimed(path: Path, bundle: Bundle) -> Iterator[_Owner | None]:
    """Keep other processes out of the folder, and say whose it is."""
    if path.resolve().is_relative_to(bundle.path.resolve()):
        raise InputError(f"{path} lies inside the bundle, and a run never writes there. {_ELSEWHERE}")
    if path.exists() and not path.is_dir():
        raise InputError(f"{path} is a file. {_ELSEWHERE}")
    if not (path / RUN).exists() and any(path.glob("[!.]*")):
        raise InputError(f"{path} holds other files and is not a run folder. Give a new or empty folder with -o.")
    path.mkdir(parents=True, exist_ok=True)
    with locked(path, f"{path} is in use by a run that is still going. {_ELSEWHERE}"):
        yield _read_owner(path / RUN)


def _read_owner(file: Path) -> _Owner | None:
    if not file.exists():
        return None
    _check_format(file, _ELSEWHERE)
    return read_record(file, _Owner, _ELSEWHERE)


def _format_for(measure: str) -> int:
    """The lowest that can hold the run, so that older readers open all that they can."""
    return 1 if measure in _FORMAT_1_MEASURES else FORMAT


def _check_format(file: Path, fix: str) -> None:
    found = read_record(file, _Versioned, fix).format
    if not 1 <= found <= FORMAT:
        raise InputError(
            f"{file} has format {found}, and tailshare {__version__} reads 1 to {FORMAT}. Upgrade tailshare."
        )


def _register(path: Path, bundle: Bundle, owner: _Owner | None, wanted: _Owner) -> None:
    unused = not any(path.glob("*/*.json")) and not (path / RESULT).exists()
    if owner is None or (unused and owner != wanted):
        write_json(
            path / RUN, {"format": _format_for(bundle.manifest.measure), "version": __version__, **asdict(wanted)}
        )
    elif owner.bundle != wanted.bundle:
        raise InputError(f"{path} holds a run of another bundle, or of this one before a rebuild. {_ELSEWHERE}")
    elif owner.backend != wanted.backend:
        raise InputError(f"{path} holds a run on backend {owner.backend}, not {wanted.backend}. {_ELSEWHERE}")
    elif owner.seed != wanted.seed:
        raise InputError(f"{path} holds a run with seed {owner.seed}, not {wanted.seed}. {_ELSEWHERE}")
