"""XLSX workbooks and DataFrames."""

import zipfile

import openpyxl
import pytest

from compiler.portfolio import load_portfolio, workbook
from tests.portfolio.samples import HEADER, ROWS, assert_is_the_book, records, refusal, save


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    book.active.title = "Loans"
    for row in (["Loan book"], [], HEADER, *ROWS):
        book.active.append(row)
    return book


@pytest.fixture
def path(tmp_path):
    return tmp_path / "book.xlsx"


def test_the_sheet_with_the_obligors_is_found(book, path):
    book.create_sheet("Cover", 0).append(["Confidential"])
    book.save(path)
    assert_is_the_book(load_portfolio(path))


def test_two_books_need_the_flag(book, path):
    book.copy_worksheet(book.active)["C4"] = 1
    book.save(path)
    assert "--sheet" in refusal(path)
    assert "'Loans', 'Loans Copy'" in refusal(path, sheet="Bonds")
    assert_is_the_book(load_portfolio(path, sheet="loans"))


def test_a_percent_format_under_a_percent_header_is_scaled_once(book, path):
    book.active["E3"] = "PD (%)"
    for row in (4, 5, 6):
        book.active[f"E{row}"].number_format = "0.00%"
    book.save(path)
    assert_is_the_book(load_portfolio(path))


def test_a_merged_group_covers_its_rows(book, path):
    book.active.merge_cells("B4:B5")
    book.save(path)
    assert load_portfolio(path).groups == ("Énergie",)


def test_a_merged_amount_is_not_counted_twice(book, path):
    book.active.merge_cells("C4:C5")
    book.save(path)
    assert "row 5 ('loan2'), column 'ead': the value is missing" in refusal(path)


def test_a_formula_without_a_result_is_not_an_empty_cell(book, path):
    book.active["B5"] = "=A5"
    book.save(path)
    assert "row 5 ('loan2'), column 'group': a formula with no saved result" in refusal(path)


def test_damaged_old_and_oversized_workbooks_are_refused(book, path, tmp_path, monkeypatch):
    book.save(path)
    assert "not a readable XLSX" in refusal(save(tmp_path, path.read_bytes()[:-100], "cut.xlsx"))
    assert "XLS " in refusal(save(tmp_path, b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old.xls"))
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(2**21))
    monkeypatch.setattr(workbook, "MAX_FILE_BYTES", 2**20)
    assert "unpacks to more than" in refusal(path)


def test_data_frames():
    frame = pytest.importorskip("pandas").DataFrame(records())
    assert_is_the_book(load_portfolio(frame))
    assert_is_the_book(load_portfolio(frame.set_index("id")))
    assert_is_the_book(load_portfolio(frame.convert_dtypes()))
    assert_is_the_book(load_portfolio(frame.astype({"pd": "float32", "group": "category", "ead": str})))
    assert_is_the_book(load_portfolio(frame.reindex([0, 7, 1, 2])))
    frame.loc[1, "pd"] = None
    assert "row 2 ('loan2'), column 'pd': the value is missing" in refusal(frame.convert_dtypes())
