"""JSON documents: obligors, their edges, and the reader's limits."""

import json
import math
from pathlib import Path

import pytest

from compiler.portfolio import limits, load_portfolio
from tests import books
from tests.portfolio.samples import assert_is_the_book, contents, obligor, records, refusal, save

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_documents_lists_and_files_agree(tmp_path):
    as_strings = [{key.upper(): str(value) for key, value in row.items()} for row in records()]
    mixed = [as_strings[0], *records()[1:]]
    for source in ({"obligors": records()}, records(), as_strings, mixed):
        assert_is_the_book(load_portfolio(source))
        assert_is_the_book(load_portfolio(save(tmp_path, json.dumps(source).encode("utf-16"), "book.json")))


@pytest.mark.parametrize("name", ["two_loans", "three_loans"])
def test_the_small_examples_are_the_books_with_known_answers(name):
    example, known = load_portfolio(EXAMPLES / f"{name}.json"), load_portfolio(books.book(name))
    assert (contents(example), example.settings, example.notes) == (contents(known), known.settings, ())


def test_the_regional_bank_needs_no_flag():
    portfolio = load_portfolio(EXAMPLES / "regional_bank.csv")
    assert (len(portfolio.ids), len(portfolio.groups)) == (300, 8)


def test_ids_default_to_the_row_number_and_groups_to_the_id():
    portfolio = load_portfolio([obligor(id="b"), obligor(), obligor(id=7.0, group="b2")])
    assert (portfolio.ids, portfolio.groups) == (("2", "7", "b"), ("2", "b", "b2"))
    assert portfolio.group_index.tolist() == [0, 2, 1]


def test_a_default_group_cannot_join_a_named_one():
    assert "obligor 2" in refusal([obligor(group="2"), obligor()])


def test_the_order_is_natural_and_total():
    names = ["2", "10", "A01", "A1", "a1", "a2", "A10", "b"]
    for given in (names, names[::-1]):
        assert load_portfolio([obligor(id=name) for name in given]).ids == tuple(names)


def test_names_stay_apart():
    names = ["a b", "a_b", "A B", "a b ", "\xe9", "e\u0301", "{{ x }}", "=SUM(A1)", 'q"\n', "qubit", "銀行"]
    portfolio = load_portfolio([obligor(id=name, group=name) for name in names] + [obligor(id="z", group="qubit")])
    assert sorted(portfolio.groups) == sorted(names)
    assert any("look alike" in note for note in portfolio.notes)


def test_the_edges_are_allowed():
    portfolio = load_portfolio([obligor(pd=0), obligor(pd=1), obligor(rho=0), obligor(exposure=-0.0)], threshold=0)
    assert (portfolio.pd[:2].tolist(), portfolio.rho[2], portfolio.settings.threshold) == ([0, 1], 0, 0)
    assert math.copysign(1, portfolio.exposure[3]) == 1


@pytest.mark.parametrize(
    ("key", "value"),
    [
        *(("pd", value) for value in (-0.1, 1.01, None, True, "high", [0.1], math.nan, "$0.1")),
        *(("exposure", value) for value in (-1, math.inf, 1e19, None, {})),
        pytest.param("exposure", 10**5000, id="huge"),
        *(("rho", value) for value in (1, -0.1, 1 - 1e-16, None)),
        *(("id", value) for value in (["a"], "\ud800", "#REF!")),
        ("lgd", 1.2),
        ("loading", -0.3),
        ("loading", 0.2),
        ("copies", 1.5),
        ("copies", 0),
    ],
)
def test_a_bad_value_is_refused_by_obligor_and_key(key, value):
    message = refusal([obligor(lgd=1), obligor(lgd=1) | {key: value}])
    assert "1 obligor cannot be used" in message and f"obligor 2, key '{key}'" in message


@pytest.mark.parametrize("key", ["gruop", "groups", "ldg"])
def test_a_misspelt_key_does_not_leave_the_default_in_force(key):
    assert f"'{key}'" in refusal([obligor(**{key: 0.5})])


def test_rho_and_loading_give_one_float():
    rows = [obligor(rho=0.1), obligor(rho=None, loading=math.sqrt(0.1)), obligor(rho="10%", loading=0.3162)]
    assert load_portfolio(rows).loadings.tolist() == [[math.sqrt(0.1)]] * 3


def test_a_disagreement_is_settled_by_choosing_a_column():
    rows = [obligor(rho=0.25, loading=0.25)]
    assert "--column rho=NAME" in refusal(rows)
    assert load_portfolio(rows, columns={"rho": "rho"}).loadings[0, 0] == 0.5
    assert load_portfolio(rows, columns={"loading": "loading"}).loadings[0, 0] == 0.25


def test_the_rho_flag_fills_gaps_only():
    portfolio = load_portfolio([obligor(rho=0.25), obligor(rho=None)], rho="4%")
    assert portfolio.loadings.tolist() == [[0.5], [0.2]]


def test_basel_rho_runs_from_24_to_12_percent():
    rows = [obligor(pd=pd, rho=None) for pd in (0, 0.01, 1)]
    assert load_portfolio(rows, rho="basel").rho == pytest.approx([0.24, 0.12 + 0.12 * math.exp(-0.5), 0.12], rel=1e-12)


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        ([{"ead": 3, "lgd": 0.1}, {"exposure": 5}], {}, [0.3, 5]),
        ([{"exposure": 3, "lgd": 0.1}], {}, [0.3]),
        ([{"exposure": 3, "lgd": 0.1}], {"columns": {"lgd": ""}}, [3]),
        ([{"exposure": 0.3, "ead": 3, "lgd": 0.1}], {}, [0.3]),
        ([{"exposure": 3, "ead": 3, "lgd": 0.1}], {}, [0.3]),
        ([{"exposure": 2, "ead": 3, "lgd": 0.1}], {"columns": {"exposure": "exposure"}}, [2]),
        ([{"exposure": 2, "ead": 3, "lgd": 0.1}], {"columns": {"ead": "ead"}}, [0.3]),
        ([{"ead": 3}], {}, [3]),
        ([{"ead": 3}, {"ead": 4, "lgd": 1}], {"lgd": "50%"}, [1.5, 4]),
    ],
)
def test_the_loss_on_default(rows, options, expected):
    assert load_portfolio([{"pd": 0.1, **row} for row in rows], rho=0, **options).exposure.tolist() == expected


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([obligor(ead=3, lgd=0.1)], "disagrees with ead times lgd"),
        ([obligor(lgd=0.5), obligor()], "--lgd"),
        ([obligor(exposure=0)], "every exposure is zero"),
        ([obligor(id="a"), obligor(id="a")], "obligor 1 has the id 'a' too"),
        ([obligor(id="a", copies=2), obligor(id="a.1")], "'a.1'"),
        ([obligor(PD=0.2)], "two spellings"),
        ([obligor(), 5], "obligor 2 is not an object"),
        ([], "no obligors"),
        ({"loans": []}, "'loans'"),
        ([obligor(copies=limits.MAX_OBLIGORS), obligor()], "limit of 2,000,000 obligors"),
        ([obligor()] * (limits.MAX_OBLIGORS + 1), "limit of 2,000,000 obligors"),
        ([obligor(**{f"x{n}": 0 for n in range(limits.MAX_COLUMNS)})], "limit of 1,000 columns"),
    ],
)
def test_a_bad_book_is_refused(rows, words):
    assert words in refusal(rows)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"obligors": [\n{"pd": 0.1,}]}', "line 2, column 12"),
        ('{"delta": 0.1, "delta": 0.2, "obligors": []}', "'delta' is given twice"),
        ('[{"ead": 1, "pd": 0.1, "rho": NaN}]', "'NaN' is not a number"),
        ("[" * 33 + "]" * 33, "limit of 32 levels"),
        ('["' + "]" * 10**5 + '",' + "[" * 10**5, "limit of 32 levels"),
        ("[" + "9" * 5000 + "]", "thousands of digits"),
        (" \n", "empty"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_json_is_refused(text, words, tmp_path):
    assert words in refusal(save(tmp_path, text, "book.json"))


def test_brackets_in_a_name_are_not_nesting(tmp_path):
    assert load_portfolio(save(tmp_path, json.dumps([obligor(id="[" * 99)]), "book.json")).ids == ("[" * 99,)


def test_missing_and_oversized_files_are_refused(tmp_path):
    path = tmp_path / "book.csv"
    assert str(path) in refusal(path)
    assert str(tmp_path) in refusal(tmp_path)
    with path.open("wb") as stream:
        stream.truncate(limits.MAX_FILE_BYTES + 1)
    assert "limit of 512 MiB" in refusal(path)
