"""Compare parsed files gate by gate, ignoring comments and layout: with each other, and with what a build writes."""

import hashlib
import math
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from compiler.build import bundle_files
from compiler.design import Design
from compiler.verify.contents import PRIVATE, Contents
from compiler.verify.subject import require
from compiler.verify.verification import Check
from runtime.qasm import Call, Program, body_difference, gate_difference, read_program

_TOLERANCE = 1e-11  # the printed angles' last digit may differ between maths libraries


def check_sameness(files: Mapping[str, Program]) -> Iterator[Check]:
    """The oracle files are what was checked, so the programs must hold those very gates."""
    first = {name: program for program in reversed(list(files.values())) for name in program.gates}
    for name in first.keys() & {Path(path).stem for path in files}:
        own = files.get(f"oracles/{name}.qasm")
        first[name] = own if own and name in own.gates else first[name]
    places = _by_gate((pair for program in files.values() for pair in _gate_differences(program, first)), files)
    for (name, subject), place in places.items():
        yield Check(subject, False, f"{place}: gate {name} is not the same as in {first[name].source}")
    if not places:
        yield Check("programs", True, f"all {len(files)} files hold the same oracles")


def check_against_templates(contents: Contents, expected: Design) -> Iterator[Check]:
    """This also fails an edit that changes no result, such as another order of gates."""
    files = contents.programs
    differences: list[tuple[str, str]] = []
    failures = []
    for path, chunks in bundle_files(expected):
        if path in files and (text := "".join(chunks)) != contents.bundle.read(path):
            fresh = read_program(text, path)
            differences += _gate_differences(files[path], dict.fromkeys(fresh.gates, fresh))
            if place := _top_level_difference(files[path], fresh):
                failures.append(Check(Path(path).stem, False, f"{place}: this differs from a fresh build"))
    for (name, subject), place in _by_gate(differences, files).items():
        failures.append(Check(subject, False, f"{place}: gate {name} differs from a fresh build"))
    yield from failures or [Check("bundle", True, "every gate equals a fresh build's, for this model and plan")]


def check_files(contents: Contents, expected: Design) -> str:
    """The manifest must list every file that the model and plan need, and the private ones must say what is so."""
    listed = contents.bundle.manifest.files
    needed = [f"oracles/{oracle.stem}.qasm" for oracle in expected.oracles]
    needed += [program.path for program in expected.estimator.programs]
    for path, chunks in expected.route.private_files(expected.discretisation):
        digest = hashlib.sha256()
        for chunk in chunks:
            digest.update(chunk.encode())
        require(listed.get(path, digest.hexdigest()) == digest.hexdigest(), f"{path} does not describe this portfolio")
        needed.append(path)
    missing, extra = [path for path in needed if path not in listed], sorted(listed.keys() - needed)
    require(not missing, f"the manifest does not list {', '.join(missing)}")
    require(not extra, f"the model and plan have no use for {', '.join(extra)}")
    private = sum(path.startswith(PRIVATE) for path in needed)
    return f"the {len(needed)} that the model and plan need" + f", {private} of them private" * bool(private)


def nearly_equal(a: Any, b: Any) -> bool:
    """For numbers, text, and any nesting of sequences and mappings."""
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(nearly_equal(a[key], b[key]) for key in a)
    if isinstance(a, list | tuple) and isinstance(b, list | tuple):
        return len(a) == len(b) and all(map(nearly_equal, a, b))
    if isinstance(a, float) and isinstance(b, float):
        return math.isclose(a, b, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE / 5)
    return bool(a == b)


def _gate_differences(found: Program, expected: Mapping[str, Program]) -> Iterator[tuple[str, str]]:
    """Each gate of `found` whose own body is not that of its namesake, with the place. `expected` is by gate name."""
    for name, gate in found.gates.items():
        other = expected[name].gates[name] if name in expected else None
        if other is None or other.qubits != gate.qubits:  # The checks find a gate's registers by these names.
            yield name, f"{found.source}, line {gate.line}"
        elif gate.fingerprint != other.fingerprint and (line := gate_difference(gate, other, _same_call)):
            yield name, f"{found.source}, line {line}"


def _top_level_difference(found: Program, expected: Program) -> str | None:
    if (found.inputs, found.registers, found.measured) != (expected.inputs, expected.registers, expected.measured):
        return f"{found.source}, in its declarations or measurements"
    line = body_difference(found.body, expected.body, _same_call)
    return f"{found.source}, line {line}" if line else None


def _same_call(a: Call, b: Call) -> bool:
    return a.name == b.name and (a.arguments == b.arguments or nearly_equal(a.arguments, b.arguments))


def _by_gate(differences: Iterable[tuple[str, str]], files: Mapping[str, Program]) -> dict[tuple[str, str], str]:
    """The first place for each gate, keyed also by the smallest oracle or program that holds the gate."""
    places: dict[tuple[str, str], str] = {}
    for name, place in differences:
        holders = (program for program in files.values() if name in program.gates)
        smallest = min(holders, key=lambda program: len(program.gates))
        places.setdefault((name, Path(smallest.source).stem), place)
    return places
