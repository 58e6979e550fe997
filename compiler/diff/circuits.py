"""Compare QASM files by the gates that they apply, so that hand edits show and comments do not."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from runtime.bundle import Bundle
from runtime.bundle.paths import file_hash
from runtime.errors import InputError
from runtime.qasm import Call, Program, body_difference, gate_difference, read_program
from runtime.support.console import Progress

_SLOW_BYTES = 2_000_000
_COMMENT = re.compile(r"//[^\r\n]*")
_DEFINITION = re.compile(r"^(gate [^{};]*+)\{([^{}]*+)\}", re.MULTILINE)


@dataclass(frozen=True)
class GateChange:
    name: str
    line: int  # of the first difference, in the new file


@dataclass(frozen=True)
class FileDiff:
    """Status "text" means that comments, layout or names differ, and every gate is the same."""

    path: str
    status: Literal["added", "removed", "changed", "text", "unreadable"]
    changed_gates: tuple[GateChange, ...] = ()  # not those that merely call a changed gate
    added_gates: tuple[str, ...] = ()
    removed_gates: tuple[str, ...] = ()
    other_changes: tuple[str, ...] = ()  # of "inputs", "registers", "top level" and "measurements"


def compare_files(old: Bundle, new: Bundle, notes: list[str], progress: Progress) -> Iterator[FileDiff]:
    """The files that differ on disk. Edited and unreadable ones are added to `notes`."""
    before, after = _hashes(old, notes), _hashes(new, notes)
    for name in sorted(before.keys() | after.keys()):
        if name not in before or name not in after:
            yield FileDiff(name, "added" if name in after else "removed")
        elif before[name] != after[name] and not name.endswith(".qasm"):
            yield FileDiff(name, "changed")
        elif before[name] != after[name]:
            if (new.path / name).stat().st_size > _SLOW_BYTES:
                progress(f"Comparing {name}")
            try:
                programs = _read_both(old, new, name)
            except InputError as error:
                notes.append(str(error))
                yield FileDiff(name, "unreadable")
            else:
                yield _compare_programs(name, *programs)


def _hashes(bundle: Bundle, notes: list[str]) -> dict[str, str]:
    hashes = {name: file_hash(bundle.path / name) for name in bundle.manifest.files}
    for name, digest in hashes.items():
        if digest != bundle.manifest.files[name]:
            notes.append(f"{bundle.path / name} was edited after the build: its hash is not the manifest's.")
    return hashes


def _read_both(old: Bundle, new: Bundle, name: str) -> list[Program]:
    texts = [old.read(name), new.read(name)]
    with suppress(InputError):  # An error is reported from the files as they are, below.
        return [read_program(text) for text in _without_shared_bodies(texts)]
    return [read_program(text, str(bundle.path / name)) for text, bundle in zip(texts, (old, new), strict=True)]


def _without_shared_bodies(texts: list[str]) -> list[str]:
    """Skip the parsing of definitions that both files spell alike: each gets its own one-gate body. Lines stay put."""
    codes = [_COMMENT.sub("", text) for text in texts]
    if any("/*" in code for code in codes):
        return texts
    before, after = ({found[0] for found in _DEFINITION.finditer(code)} for code in codes)
    numbers = {definition: number for number, definition in enumerate(before & after)}

    def shorten(found: re.Match[str]) -> str:
        if found[0] not in numbers:
            return found[0]
        qubit, line_breaks = found[1].rsplit(maxsplit=1)[-1], "\n" * found[2].count("\n")
        return f"{found[1]}{{ p({1000 + numbers[found[0]]}.5) {qubit};{line_breaks}}}"

    return [_DEFINITION.sub(shorten, code) for code in codes]


def _compare_programs(path: str, old: Program, new: Program) -> FileDiff:
    changed = []
    for name, gate in new.gates.items():
        if name in old.gates and (line := gate_difference(gate, old.gates[name], _same_call)):
            changed.append(GateChange(name, line))
    added, removed = _only_in(new, old), _only_in(old, new)
    differences = {
        "inputs": old.inputs != new.inputs,
        "registers": list(old.registers.values()) != list(new.registers.values()),
        "top level": body_difference(new.body, old.body, _same_call) is not None,
        "measurements": old.measured != new.measured,
    }
    other = tuple(part for part, differs in differences.items() if differs)
    status: Literal["changed", "text"] = "changed" if changed or added or removed or other else "text"
    return FileDiff(path, status, tuple(changed), added, removed, other)


def _only_in(one: Program, other: Program) -> tuple[str, ...]:
    """Definitions that the other program has under no name."""
    candidates = [gate for name, gate in one.gates.items() if name not in other.gates]
    known = {gate.fingerprint for gate in other.gates.values()} if candidates else set()
    return tuple(gate.name for gate in candidates if gate.fingerprint not in known)


def _same_call(old: Call, new: Call) -> bool:
    """A change inside a callee of the same name is reported once, at the callee."""
    if old.arguments != new.arguments:
        return False
    if old.gate and new.gate:
        return old.name == new.name or old.gate.fingerprint == new.gate.fingerprint
    return old.gate is new.gate and old.name == new.name
