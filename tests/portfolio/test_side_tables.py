"""Ratings, correlation matrices, other sheets, gzip and Parquet."""

import gzip
import sys
from decimal import Decimal

import openpyxl
import pytest

from compiler.portfolio import limits, load_portfolio, text
from tests.portfolio.samples import as_text, assert_is_the_book, obligor, records, refusal, save

RATED = [{"id": "A", "ead": 100, "rating": "BBB", "rho": 0.1}, {"id": "B", "ead": 200, "rating": "bb-", "rho": 0.1}]


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


@pytest.mark.parametrize(
    "table",
    [
        "rating,pd\nBBB,0.002\nBB-,0.015\nNR,",
        "BBB,0.002\nBB-,0.015",
        "Master scale, 2024\n\nKlasse;PD (%)\nBBB;0,2\nBB\u2212;1,5\nQuelle: Risiko",
        "Moody's,S&P,PD low,PD mid,PD high\nBaa2,BBB,0.1%,0.2%,0.3%\nBa3,BB-,1%,1.5%,2%",
        "Rating,1Y,2Y\nBBB,0.002,0.005\nBB-,0.015,0.04",
        '{"BBB": 0.002, "BB-": "1.5%"}',
    ],
)
def test_pds_come_from_a_table_of_ratings(table, tmp_path):
    assert load_portfolio(RATED, ratings=save(tmp_path, table)).pd.tolist() == [0.002, 0.015]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("rating,pd\nBBB,0.002", "obligor 2 ('B'), key 'rating': 'bb-' has no PD"),
        ("rating,pd\nBBB,0.002\nBB-,0.01\nBBB,0.003", "line 4, column 'rating': 'BBB' comes twice"),
        ("rating,PD 5y\nBBB,0.002\nBB-,0.01", "no column gives the one-year PD"),
        ("rating,risk weight\nBBB,0.5\nBB-,1", "no column gives the one-year PD"),
        ("rating,PD TTC,PD PIT\nBBB,0.002,0.003\nBB-,0.01,0.02", "several columns"),
    ],
)
def test_a_doubtful_table_of_ratings_is_refused(table, words, tmp_path):
    assert words in refusal(RATED, ratings=save(tmp_path, table))


def test_the_hint_for_a_table_in_percent_reaches_that_table(tmp_path):
    path = save(tmp_path, "rating,pd\nBBB,0.2\nBB-,1.5")
    assert "--unit pd=percent" in refusal(RATED, ratings=path)
    assert load_portfolio(RATED, ratings=path, units={"pd": "percent"}).pd.tolist() == [0.002, 0.015]
    mixed = [RATED[0] | {"pd": 0.03}, RATED[1]]
    assert "--unit ratings=percent" in refusal(mixed, ratings=path)
    assert load_portfolio(mixed, ratings=path, units={"ratings": "percent"}).pd.tolist() == [0.03, 0.015]


def test_a_table_that_would_go_unused_is_a_question():
    rows, scale = [row | {"pd": 0.03} for row in RATED], {"BBB": 0.002, "BB-": 0.015}
    assert "--ratings" in refusal(RATED)
    assert "--column pd= to use the table" in refusal(rows, ratings=scale)
    assert load_portfolio(rows, ratings=scale, columns={"pd": ""}).pd.tolist() == [0.002, 0.015]


def test_a_loan_in_default_needs_no_rating():
    rows = [RATED[0], RATED[1] | {"rating": None, "defaulted": True}]
    assert load_portfolio(rows, ratings={"BBB": 0.002}).pd.tolist() == [0.002, 1]


def test_ratings_can_be_a_sheet_of_the_same_workbook(tmp_path):
    loans = [list(RATED[0]), *(list(row.values()) for row in RATED)]
    path = workbook(tmp_path, Scale=[["Rating", "PD"], ["BBB", 0.002], ["BB-", 0.015]], Loans=loans)
    for ratings in ("scale", path):
        assert load_portfolio(path, ratings=ratings).pd.tolist() == [0.002, 0.015]
    assert "'Scale', 'Loans'" in refusal(path, ratings="Grades")


@pytest.mark.parametrize(
    "header", [["id", "Drawn", "lgd", "pd"], ["id", "ead", "lgd", "PD_X"], ["id", "Expo", "lgd", "pd"]]
)
def test_another_sheet_of_loans_is_never_passed_over(header, tmp_path):
    path = workbook(tmp_path, Corp=[["id", "ead", "pd"], ["A", 100, 0.02]], Retail=[header, ["D", 900, 0.4, 0.02]])
    assert "--sheet Corp or --sheet Retail" in refusal(path, rho=0.1)


def test_sheets_that_hold_no_loans_are_only_noted(tmp_path):
    cover, collateral = [["Total EAD", 100], ["Average PD", 0.02]], [["id", "amount"], ["A", 50]]
    path = workbook(tmp_path, Cover=cover, Corp=[["id", "ead", "pd"], ["A", 100, 0.02]], Collateral=collateral)
    assert "read the sheet 'Corp', and not 'Cover', 'Collateral'" in load_portfolio(path, rho=0.1).assumptions


def test_a_currency_may_show_only_in_a_cells_format(tmp_path):
    book = openpyxl.load_workbook(path := workbook(tmp_path, Loans=[["ead", "pd"], [100, 0.1], [5000, 0.1]]))
    book.active["A2"].number_format, book.active["A3"].number_format = "[$€-407] #,##0", '#,##0 "JPY"'
    book.save(path)
    assert "--fx EUR=RATE,JPY=RATE" in refusal(path, rho=0)
    assert load_portfolio(path, rho=0, fx={"EUR": 1, "JPY": 0.006}).exposure.tolist() == [100, 30]


@pytest.mark.parametrize(
    "table",
    [
        ",a,b,c\na,1,0.5,-0.2\nb,0.5,1,0.3\nc,-0.2,0.3,1",
        "C,Factor,A,B,Note\n-0.2,a,1,0.5,x\n0.3,b,0.5,1,y\n1,c,-0.2,0.3,z",
        "a,b,c\n1,0.5,-0.2\n0.5,1,0.3\n-0.2,0.3,1",
        "Correlations\nSector;a;b;c\na;1;;\nb;0,5;1;\nc;-0,2;0,3;1\nSource: model",
        "\ta\tb\tc\na\t100%\t50%\t-20%\nb\t\t100%\t30%\nc\t\t\t100%",
    ],
)
def test_a_correlation_matrix_names_the_factors(table, tmp_path):
    path = save(tmp_path, table)
    factors = load_portfolio([obligor(sector="a")], factor_correlation=path).factors
    assert (factors.names, factors.correlation.tolist()) == (
        ("a", "b", "c"),
        [[1, 0.5, -0.2], [0.5, 1, 0.3], [-0.2, 0.3, 1]],
    )
    named = load_portfolio({"factors": ["c", "a"], "obligors": [obligor(sector="a")]}, factor_correlation=path)
    assert (named.factors.correlation[0, 1], named.loadings[0, 0]) == (-0.2, 0)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (",a,b\nb,1,0.5\na,0.5,1", "diagonal holds 0.5 for 'b'"),
        (",a,b\na,1,0.5\nb,0.4,1", "symmetric"),
        (",a,b\na,1,0.5\nb,0.5,0.9", "diagonal holds 0.9 for 'b'"),
        (",a,b\na,1,n/a\nb,0.5,1", "of 'a' and 'b' is 'n/a'"),
        (",a,b\na,1,0.5\nc,0.5,1", "no square table"),
        ("1,0.5\n0.5,1", "does not name"),
    ],
)
def test_a_bad_matrix_is_refused(table, words, tmp_path):
    assert words in refusal([obligor(sector="a")], factor_correlation=save(tmp_path, table))


def test_a_negative_loading_keeps_its_sign():
    rows = [obligor(rho=None, loading=-0.3), obligor(rho=0.25, loading=-0.5)]
    assert load_portfolio(rows).loadings.tolist() == [[-0.3], [-0.5]]


def test_a_null_confidence_is_not_the_default():
    document = {"confidence": None, "obligors": [obligor()]}
    assert "confidence is null" in refusal(document)
    assert load_portfolio(document, confidence=0.9).settings.confidence == 0.9
    assert load_portfolio(document | {"threshold": 5}).settings.threshold == 5


def test_gzip_is_checked_and_limited(tmp_path, monkeypatch):
    packed = gzip.compress(as_text().encode() + b"\n" * 5000)
    assert_is_the_book(load_portfolio(save(tmp_path, packed)))
    assert "damaged gzip" in refusal(save(tmp_path, packed[:-9]))
    monkeypatch.setattr(text, "MAX_FILE_BYTES", limits.MAX_COLUMNS)
    assert "larger than the limit" in refusal(save(tmp_path, packed))


def test_parquet(tmp_path, monkeypatch):
    pyarrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    table = pyarrow.Table.from_pylist([row | {"ead": Decimal(str(row["ead"]))} for row in records()])
    parquet.write_table(table.set_column(4, "pd", table["pd"].cast("float32")), path := tmp_path / "book.parquet")
    assert_is_the_book(load_portfolio(path))
    assert "not a readable Parquet" in refusal(save(tmp_path, path.read_bytes()[:-50], "cut.parquet"))
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert "tailshare[parquet]" in refusal(path)
