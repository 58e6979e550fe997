"""The systematic factors and the copula."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from compiler.portfolio.limits import MAX_FACTORS, MAX_NAME_LENGTH
from compiler.portfolio.spelling import all_rounded, spell
from compiler.portfolio.types import Factors
from compiler.portfolio.wording import quoted
from runtime.errors import InputError
from runtime.support.arrays import Floats

_ROUNDING = 1e-12  # what a matrix computed in floating point may be off by


def read_factors(settings: Mapping[str, Any], source: str) -> Factors:
    freedom = degrees_of_freedom(settings, source)
    if "factors" not in settings:
        if "factor_correlation" in settings:
            raise InputError(f'{source}: factor_correlation needs the names of its rows. Add "factors": ["a", "b"].')
        return Factors(degrees_of_freedom=freedom)
    names = _names(settings["factors"], source)
    matrix = _matrix(settings.get("factor_correlation", np.eye(len(names))), names, source)
    return Factors(names, _correlation(matrix, names, source), freedom)


def degrees_of_freedom(settings: Mapping[str, Any], source: str) -> float | None:
    freedom: float | None = settings.get("degrees_of_freedom")
    if settings.get("copula") == "t" and freedom is None:
        raise InputError(f"{source}: the t copula needs degrees_of_freedom. Pass, say, --degrees-of-freedom 15.")
    if settings.get("copula") == "gaussian" and freedom is not None:
        raise InputError(f"{source}: the gaussian copula has no degrees_of_freedom. Remove them, or choose copula t.")
    return freedom


def _is_name(name: object) -> bool:
    return isinstance(name, str) and bool(name.strip()) and len(name) <= MAX_NAME_LENGTH and is_unicode(name)


def is_unicode(text: str) -> bool:
    """False for text with half a surrogate pair, which JSON can hold and no file can."""
    return text.isascii() or not any("\ud800" <= character <= "\udfff" for character in text)


def _names(given: object, source: str) -> tuple[str, ...]:
    if not isinstance(given, list | tuple) or not given or not all(map(_is_name, given)):
        raise InputError(
            f'{source}: factors is {quoted(given)}: it must be a list of names, such as ["north", "south"].'
        )
    if len(given) > MAX_FACTORS:
        raise InputError(f"{source}: factors has {len(given):,} names, and the limit is {MAX_FACTORS}. Merge some.")
    for position, name in enumerate(given):
        if name in given[:position]:
            raise InputError(f"{source}: factors names {quoted(name)} twice. Give each factor its own name.")
    return tuple(given)


def _matrix(given: object, names: tuple[str, ...], source: str) -> Floats:
    rows = given.tolist() if isinstance(given, np.ndarray) else given
    size = len(names)
    if (
        not isinstance(rows, list | tuple)
        or [len(r) if isinstance(r, list | tuple) else 0 for r in rows] != [size] * size
    ):
        raise InputError(
            f"{source}: factor_correlation must be {size} lists of {size} numbers, in the order of factors."
        )
    matrix = np.zeros((size, size))
    for row, column in np.ndindex(size, size):
        spelling = spell(rows[row][column])
        value = spelling.under(spelling.mark or spelling.fractional_mark) if spelling else None
        if value is None or abs(value) > 1 + _ROUNDING:
            raise InputError(
                f"{source}: factor_correlation of {quoted(names[row])} and {quoted(names[column])} is "
                f"{quoted(rows[row][column])}: it must be a number from -1 to 1."
            )
        matrix[row, column] = value
    return matrix


def _correlation(matrix: Floats, names: tuple[str, ...], source: str) -> Floats:
    refusal = f"{source}: factor_correlation is not a correlation matrix:"
    for name, entry in zip(names, np.diag(matrix), strict=True):
        if abs(entry - 1) > _ROUNDING:
            raise InputError(f"{refusal} its diagonal holds {entry:g} for {quoted(name)}. Every entry there must be 1.")
    for row, column in np.argwhere(abs(matrix - matrix.T) > _ROUNDING):
        raise InputError(
            f"{refusal} {quoted(names[row])} and {quoted(names[column])} have both {matrix[row, column]:.15g} and "
            f"{matrix[column, row]:.15g}. Make it symmetric."
        )
    correlation = np.clip(all_rounded((matrix + matrix.T) / 2), -1, 1)
    np.fill_diagonal(correlation, 1)
    least = np.linalg.eigvalsh(correlation)[0]
    if least < -_ROUNDING:
        raise InputError(
            f"{refusal} it is not positive semidefinite (an eigenvalue is {least:.3g}), so no factors can be "
            "correlated this way. Check the entries, or use the nearest correlation matrix."
        )
    return correlation
