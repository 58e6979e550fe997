"""What `verify` returns, and how a failed requirement becomes part of it."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from compiler.verify.subject import Mismatch
from runtime.engine.inspection import Unstructured
from runtime.qasm import QasmError


@dataclass(frozen=True)
class Check:
    subject: str  # an oracle, a program, or a part of the manifest
    passed: bool
    detail: str  # what was covered, or what is wrong and where


@dataclass(frozen=True)
class Verification:
    checks: tuple[Check, ...]
    notes: tuple[str, ...]
    portfolio: Mapping[str, Any] = field(default_factory=dict)  # what was read, to reconcile with

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    def to_json(self) -> dict[str, Any]:
        return {"passed": self.passed, **asdict(self)}


def attempt(subject: str, check: Callable[[], str], path: str | None = None) -> Check:
    """Run a check that returns what it covered. `path` is the file that it reads."""
    try:
        return Check(subject, True, check())
    except Mismatch as error:
        return Check(subject, False, f"{path}: {error}" if path else str(error))
    except Unstructured as error:
        return Check(subject, False, f"{path}, line {error.line}: {error.cause}")
    except QasmError as error:
        return Check(subject, False, str(error))
