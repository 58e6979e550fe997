"""Borrowers, pools and random LGDs, and the figures to reconcile with."""

import gzip
import json
from pathlib import Path

import pytest

from compiler.portfolio import load_portfolio
from tests.portfolio.samples import HEADER, ROWS, as_text, contents, obligor, read, records, refusal, save

EXAMPLES = Path(__file__).parents[2] / "examples"


def owners(portfolio):
    return [portfolio.borrowers[index] for index in portfolio.borrower_index]


def test_fields_that_change_nothing_are_none():
    portfolio = load_portfolio(
        [obligor(borrower=name, count=1, lgd=0.5, lgd_sd=0) for name in ("a", "b", None, "n/a", "n/a")]
    )
    assert (portfolio.borrower_index, portfolio.count, portfolio.lgd, portfolio.lgd_sd) == (None,) * 4
    assert portfolio.expanded() is portfolio


def test_a_borrower_spans_groups_and_a_row_without_one_stands_alone():
    rows = [obligor(id="1", borrower="3", group="x"), obligor(id="2", borrower="3", group="y"), obligor(id="3")]
    portfolio = load_portfolio(rows)
    assert (portfolio.borrower_index.tolist(), portfolio.obligors, portfolio.loans) == ([0, 0, 1], 2, 3)


def test_loans_named_only_by_their_borrower_do_not_depend_on_their_order():
    rows = [obligor(borrower="b", exposure=7), obligor(borrower="a"), obligor(borrower="b", exposure=5)]
    portfolio = load_portfolio(rows)
    assert (portfolio.ids, portfolio.groups, owners(portfolio)) == (("a", "b.1", "b.2"), ("a", "b"), ["a", "b", "b"])
    assert contents(load_portfolio(rows[::-1])) == contents(portfolio)


def test_each_copy_of_a_borrower_is_another_borrower():
    portfolio = load_portfolio([obligor(id=name, borrower="B", copies=2) for name in "xy"])
    assert (portfolio.ids, owners(portfolio)) == (("x.1", "x.2", "y.1", "y.2"), ["B.1", "B.2", "B.1", "B.2"])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"pd": 0.2}, "has the PD 0.2 here, and 0.1 in obligor 1"),
        ({"rho": 0.25}, "has the loading 0.5 here"),
        ({"copies": 2}, "number of copies"),
        ({"count": 5}, "borrower of a pool and of another row"),
        ({"count": 2.5, "borrower": None}, "whole number"),
        ({"count": 0, "borrower": None}, "at least 1"),
        ({"lgd_sd": 0.5}, "a beta law with mean 0.5 has a standard deviation below 0.5"),
        ({"lgd": 1, "lgd_sd": 0.01}, "too wide"),
    ],
)
def test_what_the_model_cannot_hold_is_refused_by_row(change, words):
    first = obligor(id="a", borrower="B", lgd=0.5)
    message = refusal([first, first | {"id": "b"} | change])
    assert "obligor 2 ('b')" in message and words in message


def test_a_pool_stays_one_row_until_expanded():
    assert load_portfolio([obligor(count=10**9)]).count.tolist() == [10**9]
    pool = load_portfolio([obligor(id="p", count=12, exposure=60), obligor(id="q")])
    copied = load_portfolio([obligor(id="p", copies=12, exposure=5), obligor(id="q")])
    assert contents(pool.expanded()) == contents(copied)
    assert pool.reconciliation()["figures"] == pool.expanded().reconciliation()["figures"]


def test_expanding_keeps_ids_and_borrowers_apart():
    rows = [
        obligor(id="p", count=2, lgd=0.5, lgd_sd=0.1),
        *(obligor(id=name, borrower="p.1", lgd=0.4) for name in ("p.1", "z")),
    ]
    loans = load_portfolio(rows).expanded()
    by_id = dict(zip(loans.ids, zip(owners(loans), loans.exposure, loans.lgd_sd, strict=True), strict=True))
    assert by_id == {"p..1": ("p..1", 2.5, 0.1), "p..2": ("p..2", 2.5, 0.1), "p.1": ("p.1", 4, 0), "z": ("p.1", 4, 0)}


def test_a_variance_is_not_a_standard_deviation(tmp_path):
    portfolio = read(tmp_path, "ead,pd,lgd_mean,LGD variance\n100,0.1,0.4,0.04")
    assert (portfolio.lgd.tolist(), portfolio.lgd_sd.tolist()) == ([0.4], [0.2])


def test_the_line_to_reconcile_with():
    rows = [{"ead": 3000, "lgd": 0.5, "pd": 0.01, "count": 3}, {"ead": 1000, "lgd": 0, "pd": 0.05}]
    assert load_portfolio(rows, rho=0.1).reconciliation()["line"] == (
        "4 loans, 4 borrowers, total EAD 4,000, average PD 2%, average LGD 37.5%, expected loss 15"
    )


def test_how_a_file_was_saved_does_not_reach_the_reconciliation(tmp_path):
    files = {
        "a.csv": as_text(),
        "b.csv": ("Book\n\n" + as_text([HEADER, *ROWS[::-1]], delimiter=";")).encode("cp1252"),
        "c.csv.gz": gzip.compress(as_text([row[::-1] for row in (HEADER, *ROWS)]).encode("utf-16")),
        "d.json.gz": gzip.compress(json.dumps(records()).encode()),
    }
    first, *others = (
        load_portfolio(save(tmp_path, data, name), lgd=0.3).reconciliation() for name, data in files.items()
    )
    assert others == [first] * 3 and "lgd 0.3 was not used" in first["assumptions"][0]


def test_the_universal_bank_has_every_kind_of_row():
    bank = load_portfolio(EXAMPLES / "universal_bank.csv", ratings=EXAMPLES / "universal_bank_ratings.csv")
    assert (bank.loans, bank.obligors, len(bank.groups), str(bank.denomination)) == (18_702, 18_686, 6, "EUR k")
    assert (bank.lgd_sd > 0).sum() == 5
