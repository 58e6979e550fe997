"""Compare two bundles part by part."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from compiler.diff.changes import Change, changes
from compiler.diff.circuits import FileDiff, compare_files
from compiler.diff.obligors import ObligorDiff, compare_obligors
from runtime.bundle import open_bundle
from runtime.bundle.manifest import Manifest
from runtime.support.console import Progress, silent


@dataclass(frozen=True)
class BundleDiff:
    identical: bool  # byte for byte, in the manifest and every file that it lists
    obligors: ObligorDiff
    groups: tuple[Change, ...]  # of each group's exposure
    settings: tuple[Change, ...]
    plan: tuple[Change, ...]
    jobs: tuple[Change, ...]
    approximations: tuple[Change, ...]  # each sentence that only one side has
    oracles: tuple[FileDiff, ...]
    programs: tuple[FileDiff, ...]
    costs: tuple[Change, ...]
    warnings: tuple[str, ...]  # files edited by hand, and what could not be compared
    portfolio: tuple[Change, ...] = ()  # of the totals and assumptions that the build read
    model_error: tuple[Change, ...] = ()
    result_warnings: tuple[Change, ...] = ()  # each sentence that only one side has

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def diff(old: str | Path, new: str | Path, *, progress: Progress = silent) -> BundleDiff:
    """What changed from the bundle `old` to the bundle `new`. Either may have been edited by hand."""
    bundles = open_bundle(old, check_hashes=False), open_bundle(new, check_hashes=False)
    notes: list[str] = []
    files = list(compare_files(*bundles, notes, progress))
    before, after = (_facts(bundle.manifest) for bundle in bundles)
    if not (before["portfolio"] and after["portfolio"]):  # Format 1 does not say what was read.
        before["portfolio"] = after["portfolio"] = {}
    return BundleDiff(
        identical=not files and bundles[0].digest == bundles[1].digest,
        obligors=compare_obligors(*bundles, notes),
        oracles=tuple(file for file in files if file.path.startswith("oracles/")),
        programs=tuple(file for file in files if not file.path.startswith(("oracles/", "private/"))),
        warnings=tuple(dict.fromkeys(notes)),
        **{part: changes(before[part], after[part]) for part in before},
    )


def _facts(manifest: Manifest) -> dict[str, dict[str, Any]]:
    # Where both state a value, the runtime's copy is the one that counts.
    used = {key: getattr(manifest, key) for key in ("version", "measure", "epsilon", "delta", "loss_unit", "threshold")}
    given = {f"{key} (as set)": value for key, value in manifest.settings.items() if used.get(key, value) != value}
    programs = manifest.programs
    return {
        "groups": {group.name: group.exposure for group in manifest.groups},
        "settings": {**manifest.settings, **given, **used},
        "plan": {**manifest.plan, "decoding": asdict(manifest.decoding)},
        "jobs": {job.id: {"program": job.program, "inputs": job.inputs, "shots": job.shots} for job in manifest.jobs},
        "approximations": dict.fromkeys(manifest.approximations, True),
        "result_warnings": dict.fromkeys(manifest.warnings, True),
        "model_error": asdict(manifest.model_error),
        "portfolio": _as_read(manifest.portfolio),
        "costs": {
            "qubits": max(info.qubits for info in programs.values()),
            "jobs": len(manifest.jobs),
            "shots": sum(job.shots for job in manifest.jobs),
            "gates": sum(job.shots * programs[job.program].gates for job in manifest.jobs),
            **manifest.queries,
        },
    }


def _as_read(portfolio: Mapping[str, Any]) -> dict[str, Any]:
    """Without the line and the label that only repeat the other fields."""
    figures = portfolio.get("figures")
    rest = {key: value for key, value in portfolio.items() if key not in ("figures", "line", "unit")}
    return {**(figures if isinstance(figures, Mapping) else {}), **rest}
