import pytest

from compiler.portfolio import load_portfolio
from runtime.errors import InputError


def book(tmp_path, header, shares):
    rows = [f"{name},{ead},{share},0.02,0.4,0.1" for name, ead, share in zip("ab", (1000, 2300), shares, strict=True)]
    (tmp_path / "book.csv").write_text("\n".join([f"id,ead,{header},pd,lgd,rho", *rows]))
    return tmp_path / "book.csv"


@pytest.mark.parametrize(("header", "shares"), [("Our share", (0.25, 0.1)), ("Participation %", (25, 100))])
def test_a_share_of_a_syndicate_stops_the_reading_until_it_is_settled(tmp_path, header, shares):
    with pytest.raises(InputError, match="--column participation="):
        load_portfolio(book(tmp_path, header, shares))
    assert load_portfolio(book(tmp_path, header, shares), columns={"participation": ""}).exposure.sum() == 1320


def test_whole_shares_change_nothing(tmp_path):
    assert load_portfolio(book(tmp_path, "Participation %", (100, 100))).exposure.sum() == 1320
