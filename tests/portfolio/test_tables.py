"""CSV and TSV files as people save them."""

import csv
import json
import unicodedata

import pytest

from compiler.portfolio import load_portfolio
from tests.portfolio.samples import HEADER, ROWS, as_text, assert_is_the_book, records, refusal, save

CLEAN = as_text()
GERMAN = """Number;Sector;EAD (EUR);LGD %;PD;Rho
loan10;Énergie;1.250.000,50 €;45;1,5 %;0,04
loan2;retail;48.000 €;60;3,2 %;0,16
loan1;Énergie;3.200,25 €;40;0,08 %;0,25
"""
AMERICAN = """Loan ID, Segment, Exposure at default, Loss given default, Probability of Default, Factor loading
loan10, Énergie, "$1,250,000.50" , 45%, 1.5%, .2
loan2, retail, "$48,000" , 60%, 3.2%, .4
loan1, Énergie, "$3,200.25" , 40%, 8E-04, .5
"""
SAME_BOOK = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": as_text(delimiter="\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": GERMAN.encode("cp1252"),
    "accents apart": unicodedata.normalize("NFD", CLEAN),
    "windows line ends": CLEAN.replace("\n", "\r\n") + "\x1a",
    "mac line ends": CLEAN.replace("\n", "\r"),
    "pipes": as_text(delimiter="|"),
    "all quoted": as_text(quoting=csv.QUOTE_ALL),
    "declared separator": "sep=;\n" + as_text(delimiter=";"),
    "decimal commas": as_text(delimiter=";").replace(".", ","),
    "german": GERMAN,
    "french": GERMAN.replace(".", "\u202f"),
    "swiss": CLEAN.replace("1250000.5", "CHF 1'250'000.50"),
    "indian": CLEAN.replace("1250000.5", '"₹12,50,000.50"'),
    "american": AMERICAN,
    "full-width digits": CLEAN.replace("48000", "\uff14\uff18\uff10\uff10\uff10"),
    "titles": 'Loan book; 31 March\n"PD, as of today",,\n\n' + CLEAN,
    "gaps": CLEAN.replace("\n", "\n\n  \n,,,,,\n"),
    "header again": CLEAN.replace("loan2", ",".join(HEADER) + "\nloan2"),
    "extra columns": as_text([["", *row, "note", ""] for row in (HEADER, *ROWS)]),
    "reversed": as_text([row[::-1] for row in (HEADER, *ROWS[::-1])]),
    "json under another name": json.dumps(records()),
}


@pytest.mark.parametrize("name", SAME_BOOK)
def test_a_saved_file_gives_the_same_floats(name, tmp_path):
    assert_is_the_book(load_portfolio(save(tmp_path, SAME_BOOK[name])))


def amounts(*cells, pd="0.01", separator=","):
    return as_text([["ead", "pd", "rho"], *([cell, pd, "0"] for cell in cells)], delimiter=separator)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (amounts("1.234", "5"), [1.234, 5]),
        (amounts("1,234", "5.5"), [1234, 5.5]),
        (amounts("1,234", "1,000,000"), [1234, 1e6]),
        (amounts("$1,234", "5"), [1234, 5]),
        (amounts("1,234", "5", pd="0,01", separator=";"), [1.234, 5]),
        (amounts("1.234", "5,5", separator=";"), [1234, 5.5]),
        (amounts("1.234e3", "5", pd="0,01", separator=";"), [1234, 5]),
    ],
)
def test_other_cells_can_settle_a_separator(text, expected, tmp_path):
    assert load_portfolio(save(tmp_path, text)).exposure.tolist() == expected


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        (amounts("1,234", "5"), 1234, 1.234),
        (amounts("1.234", "5", pd="0,01", separator=";"), 1.234, 1234),
        (amounts("1.234", "5", pd="1%", separator=";"), 1.234, 1234),
        (amounts("€1.234", "5"), 1.234, 1234),
    ],
)
def test_an_ambiguous_separator_needs_the_flag(text, point, comma, tmp_path):
    path = save(tmp_path, text)
    message = refusal(path)
    assert "line 2, column 'ead'" in message and "--decimal" in message
    assert load_portfolio(path, decimal="point").exposure[0] == point
    assert load_portfolio(path, decimal="comma").exposure[0] == comma


@pytest.mark.parametrize(
    "cell",
    ["12k", "1.5m", "5 M€", "10²", "1_000", "1.2.3", "12,34", "1 23", "nan", "inf", "1e999", "5%", "(5)", "5-", "1|2"],
)
def test_a_doubtful_amount_is_never_guessed(cell, tmp_path):
    assert "line 2, column 'ead'" in refusal(save(tmp_path, amounts(cell, "5.5", "6.5")))


def test_two_currencies_are_refused(tmp_path):
    assert "'$', '€'" in refusal(save(tmp_path, amounts("$5", "€6")))


@pytest.mark.parametrize(
    ("header", "cells", "percent"),
    [("pd", ["0.5", "2"], [0.005, 0.02]), ("PD (%)", ["0.5", "0.2"], [0.005, 0.002])],
)
def test_pds_that_may_be_percentages_need_the_flag(header, cells, percent, tmp_path):
    path = save(tmp_path, as_text([["ead", header], *(["1", cell] for cell in cells)]))
    assert "--unit pd=percent" in refusal(path, rho=0)
    assert load_portfolio(path, rho=0, units={"pd": "percent"}).pd.tolist() == percent


def test_a_forgotten_percent_sign_is_refused(tmp_path):
    message = refusal(save(tmp_path, "ead,pd\n1,1.5%\n1,0.5\n1,2%\n"), rho=0)
    assert "line 3" in message and "--unit pd=" in message


def test_a_header_can_give_basis_points(tmp_path):
    assert load_portfolio(save(tmp_path, "ead,PD (bps)\n1,25\n"), rho=0).pd.tolist() == [0.0025]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN + "Total,,1301200.75,,,\n",
        CLEAN + "Total,,1301201,0.45,0.016,0.1\n",
        CLEAN + ",,1301200.75,0.45,0.016,0.1\n",
        CLEAN + "Summe,,,,,\n",
        CLEAN.replace("loan10", "Grand total,,1301200.75,0.4,0.1,0.1\nloan10"),
        CLEAN.replace("loan1,", "Subtotal,,1298000.5,0.4,0.1,0.1\nloan1,") + "Total,,1301200.75,0.4,0.1,0.1\n",
    ],
)
def test_totals_are_refused_until_dropped(text, tmp_path):
    path = save(tmp_path, text)
    assert "--totals drop" in refusal(path)
    assert_is_the_book(load_portfolio(path, totals="drop"))


def test_a_total_is_found_without_a_column_of_names(tmp_path):
    assert "--totals drop" in refusal(save(tmp_path, "pd,ead\n0.1,1\n0.1,2\nTotal,9\n"), rho=0)
    assert "--totals drop" in refusal(save(tmp_path, "pd,ead\n" + "0.1,1\n" * 12 + "0.1,12\n"), rho=0)


def test_a_company_may_be_called_total(tmp_path):
    portfolio = load_portfolio(save(tmp_path, CLEAN + "Total,oil,500,0.4,0.01,0.2\n"))
    assert "Total" in portfolio.ids and "took 'Total' for an obligor" in portfolio.notes[-1]
    assert "Total" in load_portfolio(save(tmp_path, CLEAN + "Total,oil,1301200.75,0.4,0.01,0.2\n"), totals="keep").ids


def test_every_bad_row_is_listed_with_its_line_and_column(tmp_path):
    text = 'Title\nid,ead,PD,rho\n"a\nb",-1,0.1,0.1\nc,1,,1\n\nd,1,0.1,0.1\nd,1,n/a,0.1\ne,1,234,0.1,0.1\n'
    assert refusal(save(tmp_path, text)).splitlines()[:7] == [
        f"{tmp_path / 'book.csv'}: 4 lines cannot be used:",
        "  line 3 ('a\\nb'), column 'ead': '-1' must be at least 0 and at most 1e+18",
        "  line 5 ('c'), column 'PD': the value is missing",
        "  line 5 ('c'), column 'rho': '1' must be at least 0 and below 1",
        "  line 8 ('d'), column 'id': 'd' is a duplicate: line 7 has the id 'd' too",
        "  line 8 ('d'), column 'PD': 'n/a' is not a number",
        "  line 9 ('e'): has 5 cells, and the header has 4",
    ]


def test_a_long_list_of_bad_rows_ends_in_ranges(tmp_path):
    message = refusal(save(tmp_path, "ead,pd,rho\n" + "1,x,0\n" * 500))
    assert "line 101," in message and "also line 102-501, column 'pd'" in message


def test_pools_are_named_and_can_be_skipped(tmp_path):
    path = save(tmp_path, GERMAN.replace("1,5 %", "0,015") + "p1;misc;5;40;91,4;0,1\np2;misc;5;40;90,2;0,1\n")
    assert "--skip-lines 5-6" in refusal(path)
    assert_is_the_book(load_portfolio(path, skip_lines="5-6"))


def test_an_unquoted_separator_cannot_hide_behind_an_empty_cell(tmp_path):
    assert "line 3" in refusal(save(tmp_path, "pd,rho,ead,note\n0.1,0,5,\n0.1,0,1,234,\n"))


def test_an_open_quote_cannot_swallow_the_rows_below(tmp_path):
    assert "line 2" in refusal(save(tmp_path, 'ead,pd,rho,note\n1,0.1,0,"oops\n2,0.1,0,fine\n'))


@pytest.mark.parametrize(("name", "encoding"), [("Энергия", "cp1251"), ("製造業", "cp932"), ("Łódź", "cp1250")])
def test_other_code_pages_need_the_flag(name, encoding, tmp_path):
    path = save(tmp_path, CLEAN.replace("Énergie", name).encode(encoding))
    assert "--encoding" in refusal(path)
    assert name in load_portfolio(path, encoding=encoding).groups


def test_a_stray_byte_is_named_by_line(tmp_path):
    assert "line 3 " in refusal(save(tmp_path, CLEAN.encode().replace(b"retail", b"ret\xe9il")))


def test_columns_can_be_chosen_and_switched_off(tmp_path):
    path = save(tmp_path, "desk,Balance,PD (1y),PD (5y),rho\nx,7,0.01,0.05,0.3\n")
    assert load_portfolio(path).pd.tolist() == [0.01]
    assert "'desk', 'Balance'" in refusal(path, group_by="region", columns={"pd": "PD (5y)"})
    portfolio = load_portfolio(path, group_by="DESK", columns={"pd": "pd 5y", "rho": ""}, rho=0.04)
    assert (portfolio.groups, portfolio.exposure[0], portfolio.pd[0], portfolio.loadings[0, 0]) == (
        ("x",),
        7,
        0.05,
        0.2,
    )


def test_a_missing_column_is_named_with_its_flag(tmp_path):
    assert "--column pd=NAME" in refusal(save(tmp_path, "Book\nid;ead;Ausfall\na;1;0,1\n"))
    assert "--rho basel" in refusal(save(tmp_path, "ead,pd\n1,0.1\n"))


def test_notes_say_what_was_used_and_assumed(tmp_path):
    text = "Number,Société,EAD,PD,Default,Currency\n1,x,5,0.1,Poisson,EUR\n2,x,5,0.1,Poisson,USD\n"
    notes = "\n".join(load_portfolio(save(tmp_path, text.encode("cp1252")), rho=0.15, fx="EUR=1,USD=0.9").notes)
    for words in ("id = 'Number'", "not used: 'Société'", "cp1252", "rho 0.15", "LGD of 100%", "Poisson", "USD = 0.9"):
        assert words in notes
