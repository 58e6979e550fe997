"""The few figures by which a user checks that the book was read as meant."""

import math
from dataclasses import dataclass
from typing import Any

from runtime.support.arrays import Floats

_SCALE_NAMES = {1: "", 10**3: "k", 10**5: "lakh", 10**6: "m", 10**7: "crore", 10**9: "bn"}


@dataclass(frozen=True)
class Denomination:
    """What an amount of 1 stands for. Amounts are never rescaled, so results are in the same unit."""

    currency: str | None = None
    scale: int = 1

    def __str__(self) -> str:
        return f"{self.currency or ''} {_SCALE_NAMES.get(self.scale, f'x {self.scale:,}')}".strip()


def reconcile(
    loans: int, borrowers: int, ead: Floats, loss: Floats, pd: Floats, denomination: Denomination
) -> dict[str, Any]:
    """The averages are weighted by EAD. Sums are exact, so that the order of the rows does not show."""
    total, expected = math.fsum(ead.tolist()), math.fsum((loss * pd).tolist())
    mean_pd, mean_lgd = (math.fsum(weighted.tolist()) / (total or 1) for weighted in (ead * pd, loss))
    amounts = {"total_ead": total, "average_pd": mean_pd, "average_lgd": mean_lgd, "expected_loss": expected}
    unit = f" {denomination}".rstrip()
    return {
        "figures": {"loans": loans, "borrowers": borrowers} | {k: float(f"{v:.12g}") for k, v in amounts.items()},
        "currency": denomination.currency,
        "scale": denomination.scale,
        "unit": str(denomination),
        "line": f"{_counted(loans, 'loan')}, {_counted(borrowers, 'borrower')}, total EAD {_amount(total)}{unit}, "
        f"average PD {mean_pd * 100:.4g}%, average LGD {mean_lgd * 100:.4g}%, expected loss {_amount(expected)}{unit}",
    }


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _amount(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00") if round(value, 3) >= 1000 else f"{value:.6g}"
