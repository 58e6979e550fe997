"""A bundle's files, read once."""

import hashlib
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from compiler.verify.subject import Subject, require
from compiler.verify.verification import Check
from runtime.bundle import MANIFEST, Bundle
from runtime.bundle.paths import file_hash
from runtime.errors import InputError
from runtime.qasm import Call, Program, QasmError, read_program
from runtime.support.console import Progress
from runtime.support.meter import Meter

PRIVATE = "private/"

_HEADER = re.compile(r"^// Parameters\n((?://   .*\n)*)", re.MULTILINE)


@dataclass(eq=False)
class Contents:
    bundle: Bundle
    stated: dict[str, Any]  # the manifest as it is written, without defaults
    programs: dict[str, Program] = field(default_factory=dict)  # the QASM files that could be read, by path
    headers: dict[str, list[str]] = field(default_factory=dict)  # each one's lines under "Parameters"
    faults: list[Check] = field(default_factory=list)
    _subjects: dict[tuple[object, ...], Subject] = field(default_factory=dict)

    @property
    def is_first_format(self) -> bool:
        return bool(self.stated["format"] == 1)

    def program(self, path: str) -> Program:
        require(path in self.programs, "it is missing or unreadable")
        return self.programs[path]

    def subject(self, stem: str, name: str | None = None, angles: Sequence[float] = ()) -> Subject:
        """The gate that an oracle's own file applies."""
        program, name = self.program(f"oracles/{stem}.qasm"), name or stem
        require(name in program.gates, f"it defines no gate {name}")
        calls = [(item.name, item.qubits, item.inverse) if isinstance(item, Call) else None for item in program.body]
        is_applied = calls == [(name, tuple(range(program.width)), False)]
        require(is_applied, f"it does not just apply {name} to its qubits in order")
        return self._subjects.setdefault((stem, *angles), Subject(program.gates[name], angles))


def read_contents(bundle: Bundle, progress: Progress) -> Contents:
    raw = (bundle.path / MANIFEST).read_bytes()
    if hashlib.sha256(raw).hexdigest() != bundle.digest:
        raise InputError(f"{bundle.path / MANIFEST}: the file changed while it was being read. Repeat the command.")
    contents = Contents(bundle, json.loads(raw))
    sizes = {name: (bundle.path / name).stat().st_size for name in bundle.manifest.files if not _is_private(name)}
    meter = Meter(progress, "Reading the QASM", sum(sizes.values()))
    for name, size in sizes.items():
        text = bundle.read(name)
        try:
            contents.programs[name] = read_program(text, name)
        except QasmError as error:
            contents.faults.append(Check(Path(name).stem, False, str(error)))
        contents.headers[name] = [line[5:] for block in _HEADER.findall(text) for line in block.splitlines()]
        meter.advance(size)
    return contents


def check_headers(contents: Contents) -> str:
    """A vendor and a reviewer read these, and not the manifest."""
    settings = contents.bundle.manifest.settings
    for path, lines in contents.headers.items():
        found = dict(_parameters(lines))
        wrong = [key for key in {**settings, **found} if found.get(key, ...) != settings.get(key, ...)]
        require(not wrong, f"{path}: its parameters differ from the manifest's settings in: {', '.join(wrong)}")
        require(len(found) == len(lines), f"{path}: it states a parameter twice")
    return f"the parameters at the top of all {len(contents.headers)} files are the manifest's settings"


def check_hashes(bundle: Bundle) -> str:
    edited = [name for name, digest in bundle.manifest.files.items() if file_hash(bundle.path / name) != digest]
    require(not edited, f"edited since the build: {', '.join(edited)}")
    return f"all {len(bundle.manifest.files)} files"


def _is_private(name: str) -> bool:
    return name.startswith(PRIVATE) and not name.endswith(".qasm")


def _parameters(lines: list[str]) -> Iterator[tuple[str, object]]:
    for line in lines:
        key, _, value = line.partition(" ")
        try:
            yield key, json.loads(value)
        except (ValueError, RecursionError):
            yield key, object()
