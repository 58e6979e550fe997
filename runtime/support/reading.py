"""What the compiler read from a portfolio, as the outputs show it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Reading:
    line: str  # loans, borrowers, total EAD and so on, to reconcile with the source
    assumptions: tuple[str, ...]
    unit: str  # of every amount, such as "EUR m"
    is_scaled: bool  # whether that unit counts thousands or more

    @classmethod
    def of(cls, portfolio: Mapping[str, Any]) -> "Reading":
        """From the `portfolio` of a manifest or a result. Format 1 has none."""
        assumptions = portfolio.get("assumptions")
        return cls(
            line=str(portfolio.get("line") or ""),
            assumptions=tuple(map(str, assumptions)) if isinstance(assumptions, list | tuple) else (),
            unit=str(portfolio.get("unit") or ""),
            is_scaled=portfolio.get("scale") not in (None, 1),
        )

    def lines(self) -> list[str]:
        return [f"Read: {self.line}"] * bool(self.line) + [f"Note: {note}" for note in self.assumptions]
