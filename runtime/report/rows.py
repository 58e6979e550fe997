"""The estimates as rows, with the shares and comparisons that the page and the CSV both show."""

from dataclasses import dataclass

from runtime.report.reference_file import Reference
from runtime.result import Interval, Result


@dataclass(frozen=True)
class Row:
    name: str
    interval: Interval
    share: float
    exposure: float
    exposure_share: float
    reference: float | None
    standard_error: float | None  # of a reference that was sampled
    reference_error: float = 0.0  # of one that was calculated approximately

    @property
    def difference(self) -> float | None:
        return None if self.reference is None else self.interval.estimate - self.reference

    @property
    def excess_share(self) -> float:
        return self.share - self.exposure_share

    @property
    def ratio(self) -> float | None:
        return self.share / self.exposure_share if self.exposure_share else None

    @property
    def misses(self) -> bool:
        """Whether the reference lies outside the interval by more than its own error and floating-point rounding."""
        if self.reference is None:
            return False
        slack = self.reference_error + 1e-9 * abs(self.reference) + 1e-12 * self.exposure
        return not self.interval.low - slack <= self.reference <= self.interval.high + slack


def group_rows(result: Result, reference: Reference | None) -> list[Row]:
    whole = sum(result.exposures.values())
    return [
        Row(
            name=name,
            interval=interval,
            share=result.share(name),
            exposure=result.exposures[name],
            exposure_share=result.exposures[name] / whole if whole else 0.0,
            reference=reference.values[name] if reference else None,
            standard_error=reference.standard_errors.get(name) if reference else None,
            reference_error=reference.error if reference else 0.0,
        )
        for name, interval in result.contributions.items()
    ]


def total_row(result: Result, reference: Reference | None) -> Row:
    known = sum(reference.values.values()) if reference else None
    error = reference.error * len(reference.values) if reference else 0.0
    return Row("Total", result.total, 1.0, sum(result.exposures.values()), 1.0, known, None, error)
