"""What the readers accept. `docs/portfolios.md` lists the same figures."""

from dataclasses import dataclass

import numpy as np

from runtime.support.arrays import Bools, Floats

MAX_FILE_BYTES = 512 * 2**20  # of a workbook: once unpacked
MAX_OBLIGORS = 2_000_000
MAX_COUNT = 10**9  # of one pool
MAX_COLUMNS = 1_000
MAX_FACTORS = 64
MAX_NESTING = 32
MAX_NAME_LENGTH = 10_000
MAX_TITLE_ROWS = 100


@dataclass(frozen=True)
class Span:
    """The values that a number may take."""

    low: float
    high: float
    open_low: bool = False
    open_high: bool = False

    def holds(self, values: Floats | float) -> Bools:
        above = np.greater(values, self.low) if self.open_low else np.greater_equal(values, self.low)
        below = np.less(values, self.high) if self.open_high else np.less_equal(values, self.high)
        return np.asarray(above & below)

    def __str__(self) -> str:
        above, below = "above" if self.open_low else "at least", "below" if self.open_high else "at most"
        return f"{above} {self.low:.15g} and {below} {self.high:.15g}"


AMOUNT = Span(0, 1e18)
POSITIVE_AMOUNT = Span(1e-12, 1e18)
PROBABILITY = Span(0, 1)
RHO = Span(0, 1, open_high=True)
SINGLE_LOADING = Span(-1, 1, open_low=True, open_high=True)
LOADING = Span(-1e3, 1e3)  # One of several can pass 1 if the factors are correlated: their joint share is what counts.
