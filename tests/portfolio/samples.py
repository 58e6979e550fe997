"""One small book, written out by hand, and ways to save it."""

import argparse
import csv
import io
import re
import shlex

import numpy as np
import pytest

from compiler.portfolio import load_portfolio
from compiler.portfolio.arguments import add_portfolio_arguments, portfolio_from_arguments
from runtime.errors import InputError

HEADER = ["id", "group", "ead", "lgd", "pd", "rho"]
ROWS = [
    ["loan10", "Énergie", 1250000.5, 0.45, 0.015, 0.04],
    ["loan2", "retail", 48000, 0.6, 0.032, 0.16],
    ["loan1", "Énergie", 3200.25, 0.4, 0.0008, 0.25],
]


def assert_is_the_book(portfolio):
    assert portfolio.ids == ("loan1", "loan2", "loan10")
    assert portfolio.groups == ("retail", "Énergie")
    assert portfolio.group_index.tolist() == [1, 0, 1]
    assert portfolio.exposure.tolist() == [1280.1, 28800, 562500.225]
    assert portfolio.pd.tolist() == [0.0008, 0.032, 0.015]
    assert portfolio.loadings.tolist() == [[0.5], [0.4], [0.2]]


def contents(portfolio):
    arrays = (portfolio.group_index, portfolio.exposure, portfolio.pd, portfolio.loadings)
    return portfolio.ids, portfolio.groups, *map(np.ndarray.tolist, arrays)


def as_text(rows=(HEADER, *ROWS), **dialect):
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n", **dialect).writerows(rows)
    return stream.getvalue()


def records():
    return [dict(zip(HEADER, row, strict=True)) for row in ROWS]


def obligor(**changes):
    return {"exposure": 10, "pd": 0.1, "rho": 0.2} | changes


def save(folder, content, name="book.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def refusal(source, **options):
    with pytest.raises(InputError) as caught:
        load_portfolio(source, **options)
    return str(caught.value)


PARSER = argparse.ArgumentParser()
add_portfolio_arguments(PARSER)


def read(folder, text, flags=""):
    return portfolio_from_arguments(PARSER.parse_args([str(save(folder, text)), "--rho", "0.1", *shlex.split(flags)]))


def refusal_of(folder, text, flags=""):
    with pytest.raises(InputError) as caught:
        read(folder, text, flags)
    return str(caught.value)


def figures(portfolio):
    return portfolio.loans, portfolio.obligors, float(portfolio.exposure @ portfolio.pd)


def follow(message):
    """The flags that a refusal offers, with made-up figures where it leaves them to the user."""
    flags = re.findall(r"""--(?:column|unit) \w+=(?:"[^"]*"|\w*)|--fx [\w=,]+\w|--ccf \w+""", message)
    filled = (flag.replace("RATE", "1", 1).replace("RATE", "0.5").replace("SHARE", "0.5") for flag in flags)
    return [flag for flag in filled if not flag.endswith("NAME")]
