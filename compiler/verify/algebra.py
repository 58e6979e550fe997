"""Prove what reversible logic computes on every input, where samples could miss a fault.

Each gate makes a new variable, t XOR (a AND b), which over the integers is t + ab - 2tab. A claim is a polynomial that
should vanish. Putting in the definitions from the last gate back to the first keeps it short for a sound adder.
"""

import secrets
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from heapq import heappop, heappush
from random import Random

from runtime.support.arrays import Ints

Monomial = frozenset[int]  # a product of variables
Polynomial = Mapping[Monomial, int]

ONE: Monomial = frozenset()
_ONE_WIRE = -1
# A sound adder needs a few terms a gate. A wrong one's terms double with each gate, so the proof must give up.
_MOST_TERMS, _WORK_PER_VARIABLE, _SPARE_WORK = 2000, 20, 10_000
_MOST_CASES = 20_000
_UNDONE_DEPTH = 4  # how many changes back a wire is recognised as restored


class Algebra:
    """Logic followed symbolically, from a state in which all wires but the `free` ones are 0."""

    def __init__(self, free: Iterable[int]) -> None:
        # Equal signatures mean equal functions. They are drawn afresh, so that no text can be made to collide.
        self._random = Random(secrets.randbits(128))
        self._signatures: list[int] = []
        self._definitions: list[tuple[int, int, int] | None] = []
        self._products: dict[tuple[int, int], int] = {}
        self._one = self._variable(self._random.getrandbits(128))
        self._history = {_ONE_WIRE: [self._one]}
        self._history |= {wire: [self._variable(self._random.getrandbits(128))] for wire in free}

    def apply(self, logic: Ints) -> None:
        """Each row (t, a, b) means t ^= a & b."""
        for target, first, second in logic.tolist():
            old, a, b = self.value(target), self.value(first), self.value(second)
            if self._is_zero(a) or self._is_zero(b):
                continue
            if (made := self._definitions[old]) and made[1:] == (a, b):  # The same gate again undoes it.
                self._history[target].pop()
                continue
            change = self._product(self._signatures[a], self._signatures[b])
            signature, history = self._signatures[old] ^ change, self._history[target]
            recent = range(len(history) - 2, max(len(history) - 2 - _UNDONE_DEPTH, 0), -1)
            for place in (*recent, 0) if change else ():
                if self._signatures[history[place]] == signature:
                    del history[place + 1 :]
                    break
            else:
                history.append(self._variable(signature, (old, a, b)))

    def value(self, wire: int) -> int:
        """The variable that the wire holds now."""
        if wire not in self._history:
            self._history[wire] = [self._variable(0)]
        return self._history[wire][-1]

    def is_restored(self, wire: int) -> bool:
        return self._signatures[self.value(wire)] == self._signatures[self._history[wire][0]]

    def weighted(self, wires: Iterable[int], weights: Iterable[int]) -> Polynomial:
        """A weighted sum of the wires as they are now."""
        return combined(({frozenset([self.value(wire)]): 1}, n) for wire, n in zip(wires, weights, strict=True))

    def number(self, wires: Sequence[int]) -> Polynomial:
        return self.weighted(wires, (1 << place for place in range(len(wires))))

    def congruent(self, left: Polynomial, right: Polynomial, bits: int) -> bool:
        """Whether the two are shown to be equal modulo 2^bits on every input."""
        mask, work_left = (1 << bits) - 1, _SPARE_WORK + _WORK_PER_VARIABLE * len(self._signatures)
        by_latest: dict[int, dict[Monomial, int]] = {}
        waiting: list[int] = []  # a heap of those variables, negated

        def add(monomial: Monomial, coefficient: int) -> None:
            latest = max(monomial, default=self._one)
            if latest not in by_latest:
                by_latest[latest] = {}
                heappush(waiting, -latest)
            terms = by_latest[latest]
            if total := (terms.get(monomial, 0) + coefficient) & mask:
                terms[monomial] = total
            else:
                terms.pop(monomial, None)

        for monomial, coefficient in combined([(left, 1), (right, -1)]).items():
            add(monomial, coefficient)
        while waiting:
            variable = -heappop(waiting)
            terms = by_latest.pop(variable)
            if not terms or self._is_zero(variable):
                continue
            definition, work_left = self._definitions[variable], work_left - len(terms)
            if definition is None or len(terms) > _MOST_TERMS or work_left < 0:
                return False
            expansion = self._expansion(*definition)
            for monomial, coefficient in terms.items():
                rest = monomial - {variable}
                for factors, multiple in expansion:
                    add(rest | factors, coefficient * multiple)
        return True

    def marks_range(self, wire: int, register: Sequence[int], low: int, high: int) -> bool:
        """Whether the wire is shown to be 1 exactly where the register holds from `low` to `high`."""
        digits = [self.value(qubit) for qubit in register]
        cone = self._cone(self.value(wire), set(digits))
        cases = [(0, len(digits))]  # the values from `start` that differ only in their lowest `open_bits`
        for _ in range(_MOST_CASES):
            if not cases:
                return True
            start, open_bits = cases.pop()
            end = start + (1 << open_bits) - 1
            known = {digit: bool(start >> n & 1) if n >= open_bits else None for n, digit in enumerate(digits)}
            found = self._evaluate(cone, known)[self.value(wire)]
            if found is not None and (low <= start and end <= high if found else end < low or high < start):
                continue
            if found is not None or not open_bits:
                return False
            cases += [(start, open_bits - 1), (start + (1 << open_bits - 1), open_bits - 1)]
        return False

    def _variable(self, signature: int, definition: tuple[int, int, int] | None = None) -> int:
        self._signatures.append(signature)
        self._definitions.append(definition)
        return len(self._signatures) - 1

    def _is_zero(self, variable: int) -> bool:
        return self._definitions[variable] is None and not self._signatures[variable]

    def _product(self, a: int, b: int) -> int:
        one = self._signatures[self._one]
        if not a or not b or a ^ b == one:
            return 0
        if a in (one, b) or b == one:
            return b if a == one else a
        key = (a, b) if a < b else (b, a)
        if key not in self._products:
            self._products[key] = self._random.getrandbits(128)
        return self._products[key]

    def _expansion(self, old: int, a: int, b: int) -> list[tuple[Monomial, int]]:
        before = [] if self._is_zero(old) else [(frozenset([old]), 1)]
        product = frozenset([a, b]) - {self._one}
        return [*before, (product, 1), *((product | factors, -2) for factors, _ in before)]

    def _cone(self, variable: int, given: set[int]) -> list[int]:
        """The variables on which one depends, short of the given ones, in the order of their making."""
        found, pending = set(), [variable]
        while pending:
            if (latest := pending.pop()) not in found and latest not in given:
                found.add(latest)
                pending += self._definitions[latest] or ()
        return sorted(found)

    def _evaluate(self, cone: list[int], known: dict[int, bool | None]) -> dict[int, bool | None]:
        """None stands for a value that the known ones leave open."""
        for variable in cone:
            if definition := self._definitions[variable]:
                old, a, b = (known[source] for source in definition)
                both = False if False in (a, b) else a and b
                known[variable] = None if old is None or both is None else old != both
            else:
                known[variable] = True if variable == self._one else False if self._is_zero(variable) else None
        return known


def combined(parts: Iterable[tuple[Polynomial, int]]) -> Polynomial:
    """The sum of these polynomials, each times its number."""
    total: defaultdict[Monomial, int] = defaultdict(int)
    for polynomial, multiple in parts:
        for monomial, coefficient in polynomial.items():
            total[monomial] += multiple * coefficient
    return {monomial: coefficient for monomial, coefficient in total.items() if coefficient}


def times(polynomial: Polynomial, variable: int) -> Polynomial:
    return combined(({monomial | {variable}: 1}, coefficient) for monomial, coefficient in polynomial.items())
