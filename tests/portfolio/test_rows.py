"""Totals, subtotals and footnotes are no loans, and loans are none of those."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compiler.portfolio import load_portfolio
from compiler.portfolio.order import natural_order
from tests.portfolio.samples import as_text, contents, figures, obligor, read, refusal_of

BOOK = "id,sector,ead,pd\nA,x,10,0.02\nB,y,20,0.03\nC,y,40,0.03\n"


@pytest.mark.parametrize(
    "row",
    [
        "Portfolio,All,70,0.0286",
        "Weighted average,,70,0.0286",
        "D,y,70,0.01",
        "Average,,23.3,0.027",
        "y total,y,60,0.03",
    ],
)
def test_a_sum_is_a_total_whatever_its_label(row, tmp_path):
    assert "line 5 " in refusal_of(tmp_path, BOOK + row)
    portfolio = read(tmp_path, BOOK + row, "--totals drop")
    assert portfolio.ids == ("A", "B", "C") and "left out 1 row: totals" in portfolio.assumptions
    assert len(read(tmp_path, BOOK + row, "--totals keep").ids) == 4


LOANS = st.lists(st.tuples(st.integers(10**5, 10**7), st.integers(1, 500)), min_size=2, max_size=4)


@settings(max_examples=40)
@given(
    st.lists(LOANS, min_size=2, max_size=4),
    st.sampled_from(["below", "above", "last"]),
    st.sampled_from(["{} Total", "Subtotal {}", "{}"]),
    st.sampled_from([None, "Grand Total", "Bank"]),
)
def test_a_report_gives_the_book_that_it_was_made_from(tmp_path_factory, groups, place, label, grand):
    def total(name, group, rows):
        amount = sum(row[2] for row in rows)
        return [name, group, amount, round(sum(row[2] * row[3] for row in rows) / amount, 6)]

    loans, report, last = [], [], []
    for index, members in enumerate(groups):
        name = "wxyz"[index] * 3
        rows = [[f"L{index}{n}", name, ead + 1009 * n + 37 * index, pd / 1e4] for n, (ead, pd) in enumerate(members)]
        subtotal = total(label.format(name), name, rows)
        loans += rows
        report += {"below": [*rows, subtotal], "above": [subtotal, *rows], "last": rows}[place]
        last += [subtotal] * (place == "last")
    report += last + ([total(grand, "", loans)] if grand else [])
    folder, header = tmp_path_factory.getbasetemp(), ["id", "sector", "ead", "pd"]
    assert "--totals drop" in refusal_of(folder, as_text([header, *report]))
    dropped = read(folder, as_text([header, *report]), "--totals drop")
    assert contents(dropped) == contents(read(folder, as_text([header, *loans])))


def test_a_grand_total_of_half_the_rest_shows_subtotals(tmp_path):
    text = "Row Labels,Sum of EAD,Average of PD\nOil,70,0.1\nBBB,30,0.1\nBB,40,0.1\nGas,50,0.1\nBBB,20,0.1\nBB,30,0.1\n"
    assert figures(read(tmp_path, text + "Grand Total,120,0.1", "--totals drop")) == pytest.approx((4, 4, 12))


@pytest.mark.parametrize("amounts", [[10, 20, 30], [5] * 12, [1, 2, 3] * 4, [1] * 30 + [10], [1, 2, 4, 8, 16]])
def test_a_chance_sum_is_a_loan(amounts, tmp_path):
    text = as_text([["id", "ead", "pd"], *([f"L{n}", amount, 0.02] for n, amount in enumerate(amounts))])
    assert read(tmp_path, text).exposure.tolist() == amounts


def test_a_sum_in_the_middle_is_a_total_too(tmp_path):
    text = "id,ead,pd\nL1,10,0.1\nL2,20,0.1\nL3,100,0.1\nL4,30,0.1\nL5,40,0.1"
    assert "line 4 " in refusal_of(tmp_path, text)
    assert figures(read(tmp_path, text, "--totals drop")) == pytest.approx((4, 4, 10))


def test_the_sum_of_two_round_rows_is_named_and_can_be_dropped(tmp_path):
    text = "id,ead,pd\nA,100,0.1\nB,200,0.1\nC,300,0.1"
    assert any("'C' for a loan" in assumption for assumption in read(tmp_path, text).assumptions)
    assert read(tmp_path, text, "--totals drop").ids == ("A", "B")


def test_a_made_up_document_may_have_a_loan_of_half_the_book():
    assert (
        len(
            load_portfolio(
                [obligor(id=name, exposure=size) for name, size in zip("abcd", (1, 1, 1, 3), strict=True)]
            ).ids
        )
        == 4
    )


def test_an_outline_gives_its_groups_to_the_rows_below(tmp_path):
    plain = "sector,ead,pd\nx,10,0.1\n,25,0.1\ny,7,0.1\n,9,0.1\n"
    assert "--empty-groups above" in refusal_of(tmp_path, plain)
    assert read(tmp_path, plain, "--empty-groups above").group_index.tolist() == [0, 0, 1, 1]
    assert len(read(tmp_path, plain, "--empty-groups alone").groups) == 4
    assert read(tmp_path, plain + "Total,51,", "--totals drop").groups == ("x", "y")


@pytest.mark.parametrize(
    "footer",
    [
        "\nSource: risk warehouse, 2024",
        "* provisional,,,\nUnaudited,,,",
        "Figures are unaudited,,,",
        "(3 rows affected)",
    ],
)
def test_footnotes_are_left_out_with_a_note(footer, tmp_path):
    portfolio = read(tmp_path, BOOK + footer)
    assert portfolio.ids == ("A", "B", "C") and any("footnotes" in note for note in portfolio.notes)


@pytest.mark.parametrize("row", ["D,,,", "Acme Holdings Ltd,y,,", "Note Holdings,,300,", "\nD,y,,"])
def test_a_loan_without_figures_is_no_footnote(row, tmp_path):
    message = refusal_of(tmp_path, BOOK + row)
    assert "1 line cannot be used" in message and "--rho" not in message


def test_a_long_table_keeps_every_row_in_line(tmp_path):
    rows = [[f"L{n}", f"{n * 7.25:,.2f}", n / 1e4] for n in range(1, 1701)]
    portfolio = read(tmp_path, as_text([["id", "ead", "pd"], *rows[::-1], ["Source: ledger"]]))
    assert portfolio.exposure.tolist() == [n * 7.25 for n in range(1, 1701)]
    assert portfolio.pd.tolist() == [row[2] for row in rows]


@given(st.sampled_from(["", "L", "a1-", "7"]), st.lists(st.text("0123456789", min_size=1, max_size=4), unique=True))
def test_serial_numbers_sort_as_other_names_do(prefix, numbers):
    names = [prefix + number for number in numbers]
    assert natural_order(names) == natural_order([*names, "zz"])[:-1]
