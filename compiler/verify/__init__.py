"""Check a bundle's QASM against a portfolio's model, at any width. `docs/verify.md` lists the checks."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from compiler.build import bundle_files
from compiler.circuit.oracle import Oracle
from compiler.design import Design, design
from compiler.oracles.amplify import Amplify
from compiler.portfolio import PortfolioSource, load_portfolio
from compiler.verify import estimator_checks, tail_checks
from compiler.verify.comparison import gate_differences, nearly_equal, top_level_difference
from compiler.verify.settings import under_bundle_settings
from compiler.verify.subject import Mismatch, require
from runtime.bundle import Bundle, open_bundle
from runtime.bundle.paths import file_hash
from runtime.engine.inspection import Unstructured
from runtime.qasm import Program, QasmError, read_program
from runtime.support.console import Progress, silent
from runtime.version import __version__

__all__ = ["Check", "Verification", "verify"]


@dataclass(frozen=True)
class Check:
    subject: str  # an oracle, a program, or the bundle as a whole
    passed: bool
    detail: str  # what was covered, or what is wrong and where


@dataclass(frozen=True)
class Verification:
    checks: tuple[Check, ...]
    notes: tuple[str, ...]

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    def to_json(self) -> dict[str, Any]:
        return {"passed": self.passed, **asdict(self)}


def verify(
    bundle: str | PathLike[str] | Bundle, source: PortfolioSource, *, progress: Progress = silent, **settings: Any
) -> Verification:
    """`settings` are those of `load_portfolio`. A failed check is returned, not raised."""
    opened = open_bundle(bundle.path if isinstance(bundle, Bundle) else Path(bundle), check_hashes=False)
    portfolio, notes, disputed = under_bundle_settings(load_portfolio(source, **settings), opened)
    planned = design(portfolio, progress)
    progress("Reading the bundle")
    files: dict[str, Program] = {}
    checks = [Check("settings", False, f"{text}; give the flag that the build had") for text in disputed]
    for name in opened.manifest.files:
        try:
            files[name] = read_program(opened.read(name), name)
        except QasmError as error:
            checks.append(Check(Path(name).stem, False, str(error)))
    progress("Checking the oracles against the model")
    checks += [*model_checks(opened, files, planned), *_sameness(files)]
    if opened.manifest.version == __version__:
        progress("Comparing with a fresh build")
        checks += _against_fresh_build(opened, files, planned)
    else:
        notes.append(f"Version {opened.manifest.version} built this bundle, so it was not compared with a fresh build.")
    edited = [name for name, digest in opened.manifest.files.items() if file_hash(opened.path / name) != digest]
    detail = f"edited since the build: {', '.join(edited)}" if edited else f"all {len(opened.manifest.files)} files"
    return Verification((*checks, Check("hashes", not edited, detail)), tuple(notes))


def model_checks(bundle: Bundle, files: Mapping[str, Program], planned: Design) -> Iterator[Check]:
    """What the text does, against the mathematics. These use no template."""
    manifest = bundle.manifest
    probability = planned.prepass.probability if planned.prepass else 1.0
    gate_checks: dict[str, Callable[[Any, Any], str]] = {
        "normal": tail_checks.check_law,
        "scale": tail_checks.check_law,
        "grid_state": tail_checks.check_law,
        "defaults": tail_checks.check_defaults,
        "loss_sum": tail_checks.check_loss_sum,
        "tail": tail_checks.check_tail,
        "group_loss": partial(tail_checks.check_group_loss, units=planned.model.units),
        "zero_phase": estimator_checks.check_zero_phase,
        "direction_phase": estimator_checks.check_direction_phase,
        "inverse_qft": estimator_checks.check_inverse_qft,
    }

    def check_oracle(oracle: Oracle, program: Program) -> str:
        require(oracle.name in program.gates, f"it defines no gate {oracle.name}")
        if isinstance(oracle, Amplify):
            return estimator_checks.check_amplify(program, oracle, manifest, probability)
        return gate_checks[oracle.stem](program.gates[oracle.name], oracle)

    for oracle in planned.oracles:
        if oracle.stem in gate_checks or isinstance(oracle, Amplify):
            yield _run(oracle.stem, f"oracles/{oracle.stem}.qasm", files, partial(check_oracle, oracle))
    for path in manifest.programs:
        like = planned.estimator.programs[0]  # All of a bundle's programs have the same registers.
        check = partial(estimator_checks.check_program, oracle=like, manifest=manifest, planned=planned)
        yield _run(Path(path).stem, path, files, check)
    stated, expected = manifest.to_json(), planned.manifest({}).to_json()
    wrong = [key for key in ("threshold", "loss_unit", "groups") if not nearly_equal(stated[key], expected[key])]
    detail = f"it differs from the model in: {', '.join(wrong)}" if wrong else "v, the loss unit and the groups"
    if "threshold" in wrong:
        detail += f" (v is {manifest.threshold}, not {planned.threshold}); if the build had --threshold, give it again"
    yield Check("manifest", not wrong, detail)


def _run(subject: str, path: str, files: Mapping[str, Program], check: Callable[[Program], str]) -> Check:
    if path not in files:
        return Check(subject, False, f"{path} is missing or unreadable")
    try:
        return Check(subject, True, check(files[path]))
    except Mismatch as error:
        return Check(subject, False, f"{path}: {error}")
    except Unstructured as error:
        return Check(subject, False, f"{path}, line {error.line}: {error.cause}")
    except QasmError as error:
        return Check(subject, False, str(error))


def _sameness(files: Mapping[str, Program]) -> Iterator[Check]:
    """The oracle files are what was checked, so the programs must hold those very gates."""
    first = {name: program for program in reversed(list(files.values())) for name in program.gates}
    for name in first.keys() & {Path(path).stem for path in files}:
        own = files.get(f"oracles/{name}.qasm")
        first[name] = own if own and name in own.gates else first[name]
    places = _by_gate((pair for program in files.values() for pair in gate_differences(program, first)), files)
    for (name, subject), place in places.items():
        yield Check(subject, False, f"{place}: gate {name} is not the same as in {first[name].source}")
    if not places:
        yield Check("programs", True, f"all {len(files)} files hold the same oracles")


def _against_fresh_build(bundle: Bundle, files: Mapping[str, Program], planned: Design) -> Iterator[Check]:
    """Catches what the model's checks leave open, such as a change that their samples missed."""
    differences: list[tuple[str, str]] = []
    failures = []
    for path, chunks in bundle_files(planned):
        text = "".join(chunks)
        if path not in files:
            failures.append(Check(Path(path).stem, False, f"a fresh build has {path}, which is missing or unreadable"))
        elif text != bundle.read(path):
            fresh = read_program(text, path)
            differences += gate_differences(files[path], dict.fromkeys(fresh.gates, fresh))
            if place := top_level_difference(files[path], fresh):
                failures.append(Check(Path(path).stem, False, f"{place}: this differs from a fresh build"))
    for (name, subject), place in _by_gate(differences, files).items():
        failures.append(Check(subject, False, f"{place}: gate {name} differs from a fresh build"))
    stated, expected = bundle.manifest.to_json(), planned.manifest({}).to_json()
    if wrong := [
        key for key in ("decoding", "jobs", "programs", "queries") if not nearly_equal(stated[key], expected[key])
    ]:
        failures.append(Check("manifest", False, f"it differs from a fresh build in: {', '.join(wrong)}"))
    yield from failures or [Check("bundle", True, "every gate and job equals a fresh build's")]


def _by_gate(differences: Iterable[tuple[str, str]], files: Mapping[str, Program]) -> dict[tuple[str, str], str]:
    """The first place for each gate, keyed also by the smallest oracle or program that holds the gate."""
    places: dict[tuple[str, str], str] = {}
    for name, place in differences:
        holders = (program for program in files.values() if name in program.gates)
        smallest = min(holders, key=lambda program: len(program.gates))
        places.setdefault((name, Path(smallest.source).stem), place)
    return places
