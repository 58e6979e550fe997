"""What an estimator hands to the bundle."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from compiler.circuit.oracle import Oracle
from compiler.oracles.tail import Tail
from compiler.programs.measured import MeasuredProgram
from compiler.routes import Encoding
from runtime.bundle.manifest import Decoding, Job


@dataclass(frozen=True, eq=False)
class Estimator:
    encoding: Encoding
    tail: Tail
    programs: Sequence[MeasuredProgram]
    jobs: tuple[Job, ...]
    shots: Mapping[str, int]  # by program, over the whole run; for a search, the most that it can need
    decoding: Decoding
    plan: Mapping[str, Any]
    settings: Mapping[str, Any] = field(default_factory=dict)
    unused_oracles: Sequence[Oracle] = ()  # written for review, though no program calls them
    # Calls to the tail oracle, planned anew on the same model, by epsilon as an amount; for a search, by tail_error.
    calls_at: Callable[[float], int] | None = None

    @property
    def queries(self) -> dict[str, int]:
        return {
            key: sum(self.shots[program.path] * program.calls[stem] for program in self.programs)
            for key, stem in (("u_p", "amplify"), ("u_tail", "tail"))
        }
