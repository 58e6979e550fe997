"""Patterns of steps whose phases cancel each other's odd terms, as in Richardson extrapolation."""

import math
from fractions import Fraction
from functools import cache

Stages = tuple[tuple[int, int], ...]  # steps, and the multiple of the step size at which they run

# By order. Multiples near Chebyshev's nodes waste fewer steps than 1, 2, 3, ... would.
MULTIPLES = ((1,), (1, 2), (1, 3, 4), (2, 6, 9, 10), (1, 3, 5, 6, 7), (1, 3, 5, 6, 7, 8))


def stages_reaching(multiples: tuple[int, ...], net: float) -> Stages:
    """Steps whose `net_multiple` is about `net`, and no less than the shortest pattern's.

    They make sum(steps * multiple^p) vanish for p = 3, 5, ..., 2 * len(multiples) - 1, as nearly as whole numbers can.
    """
    shares = _shares(multiples)
    scale = math.ceil(net * abs(shares[-1])) / abs(shares[-1])  # The largest multiple weighs most, so it is exact.
    return tuple(
        (round(abs(share) * scale), a if share > 0 else -a) for share, a in zip(shares, multiples, strict=True)
    )


def step_count(stages: Stages) -> int:
    return sum(steps for steps, _ in stages)


def net_multiple(stages: Stages) -> int:
    """The total phase, in units of one step's at multiple 1."""
    return sum(steps * multiple for steps, multiple in stages)


@cache
def _shares(multiples: tuple[int, ...]) -> list[Fraction]:
    """Signed steps per unit of net multiple: Lagrange's weights for extrapolating in multiple^2 to zero."""
    return [
        math.prod((Fraction(b * b, b * b - a * a) for b in multiples if b != a), start=Fraction(1, a))
        for a in multiples
    ]
