"""Who gets a qubit: each loan, or each borrower with all its loans. A pool's loans are listed one by one."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from compiler.circuit.registers import obligor_qubits
from compiler.circuit.terms import LossTerms
from compiler.model.discrete import DiscreteModel
from runtime.support.arrays import Floats, Ints


class Obligors:
    def __init__(self, model: DiscreteModel) -> None:
        by_row = model.portfolio
        # Expanding row numbers in place of the groups tells which row each loan came from.
        numbered = replace(by_row, group_index=np.arange(len(by_row.ids))).expanded()
        loan_rows = numbered.group_index
        self._loans = loans = replace(numbered, group_index=by_row.group_index[loan_rows])
        qubits = np.arange(len(loans.ids)) if loans.borrower_index is None else loans.borrower_index
        self.register = obligor_qubits(loans.ids if loans.borrower_index is None else loans.borrowers)
        self.terms = LossTerms([self.register], qubits, model.units[loan_rows], loans.group_index, loans.groups)
        self._by_qubit = np.argsort(qubits, kind="stable")
        self._starts = np.searchsorted(qubits[self._by_qubit], np.arange(self.register.size + 1))
        self.rows: Ints = loan_rows[self._by_qubit[self._starts[:-1]]]  # by qubit, a row with its PD and loadings

    def facts(self, qubit: int) -> list[dict[str, Any]]:
        """The comment on each of its loans, which `diff` reads back."""
        return [self._loan_facts(loan) for loan in self._by_qubit[self._starts[qubit] : self._starts[qubit + 1]]]

    @cached_property
    def _rho(self) -> Floats:
        return self._loans.rho

    def _loan_facts(self, loan: int) -> dict[str, Any]:
        book = self._loans
        facts = {
            "id": book.ids[loan],
            "group": book.groups[book.group_index[loan]],
            "exposure": _tidy(book.exposure[loan]),
            "pd": _tidy(book.pd[loan]),
            "rho": _tidy(self._rho[loan]),
        }
        loadings = book.loadings[loan]
        if len(loadings) > 1 or loadings[0] < 0:
            facts["loadings"] = {name: _tidy(a) for name, a in zip(book.factors.names, loadings, strict=True) if a}
        if book.borrower_index is not None:
            facts["borrower"] = book.borrowers[book.borrower_index[loan]]
        return facts


def _tidy(value: float) -> float:
    """Drop the last digits, which depend on whether the user gave rho or its root."""
    return float(f"{value:.13g}")
