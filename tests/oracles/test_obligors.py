import json

import numpy as np
import pytest

from compiler.blocks.style import STYLES
from compiler.design import design
from compiler.model import discrete_model
from compiler.oracles.defaults import TableDefaults
from compiler.portfolio import load_portfolio
from runtime.errors import InputError
from tests.oracles.simulate import conditional_pd, evolved, text_of

LOANS = [
    {"id": "a", "borrower": "B1", "group": "x", "exposure": 1, "pd": 0.1, "rho": 0.2},
    {"id": "b", "borrower": "B2", "group": "y", "exposure": 6, "pd": 0.3, "rho": 0.2, "count": 2},
    {"id": "c", "borrower": "B1", "group": "y", "exposure": 2, "pd": 0.1, "rho": 0.2},
]


def test_a_borrower_has_one_qubit_and_a_pool_one_for_each_loan():
    oracle = TableDefaults(discrete_model(load_portfolio({"obligors": LOANS}), 1, 1.0, 1), STYLES["gates"])
    terms = oracle.terms
    assert list(zip(terms.qubits, terms.weights, terms.groups, strict=True)) == [
        (0, 1, 0),
        (1, 3, 1),
        (2, 3, 1),
        (0, 2, 1),
    ]
    chances = (abs(evolved(oracle)) ** 2)[::2] @ (np.arange(8)[:, None] >> np.arange(3) & 1)
    assert chances == pytest.approx([conditional_pd(pd, 0.2, -1) for pd in (0.1, 0.3, 0.3)])
    comments = [json.loads(line.split("// ")[1]) for line in text_of(oracle).splitlines() if '// {"id"' in line]
    assert [(facts["id"], facts["exposure"]) for facts in comments] == [("a", 1), ("c", 2), ("b.1", 3), ("b.2", 3)]


@pytest.mark.parametrize("route", ["table", "arithmetic"])
@pytest.mark.parametrize(("fields", "cause"), [({"lgd_sd": 0.1}, "lgd_sd"), ({"count": 10**7}, "10,000,000 loans")])
def test_what_needs_the_pooled_route_is_refused_by_name(route, fields, cause):
    book = {"obligors": [{"id": "a", "ead": 1e7, "lgd": 0.4, "pd": 0.1, "rho": 0.2, **fields}]}
    with pytest.raises(InputError, match=f"{cause}.*--oracles pooled"):
        design(load_portfolio(book, oracles=route))
