"""Any input gives a sound portfolio or an InputError, and every spelling of a book gives the same one."""

import contextlib
import io
import json
import zipfile
from decimal import Decimal

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compiler.portfolio import load_portfolio
from compiler.portfolio.options import FIELDS
from compiler.portfolio.settings import SETTINGS, STRUCTURES
from compiler.portfolio.spelling import all_rounded
from runtime.errors import InputError
from tests.portfolio.samples import HEADER, ROWS, as_text, contents, obligor, records, save

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

NEAR_NUMBERS = st.text("0123456789.,%-e$ (')", max_size=8)
SCALARS = st.none() | st.booleans() | st.integers() | st.floats() | st.floats(0, 1) | st.text(max_size=5) | NEAR_NUMBERS
VALUES = st.recursive(
    SCALARS, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from("abc"), inner), max_leaves=4
)
PIECES = st.sampled_from([b",", b";", b'"', b"\n", b"\t", b"%", b"{", b"[", b"<", b"Total", b"1e999", b"9" * 30])
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 8), PIECES | st.binary(max_size=3)), min_size=1, max_size=4)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


@pytest.fixture(scope="module")
def workbook_parts():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in (HEADER, *ROWS):
        book.active.append(row)
    book.save(stream)
    with zipfile.ZipFile(stream) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def edited(data, edits):
    for where, cut, piece in edits:
        start = int(where * len(data))
        data = data[:start] + piece + data[start + cut :]
    return data


def sound_or_refused(source):
    with contextlib.suppress(InputError):
        portfolio = load_portfolio(source)
        assert len(set(portfolio.ids)) == len(portfolio.exposure) == len(portfolio.pd) == len(portfolio.rho)
        assert set(portfolio.group_index) == set(range(len(portfolio.groups)))
        assert np.isfinite(portfolio.exposure).all() and portfolio.exposure.min() >= 0 < portfolio.exposure.max()
        assert ((portfolio.pd >= 0) & (portfolio.pd <= 1) & (portfolio.rho < 1)).all()


@settings(max_examples=200)
@given(st.sampled_from([as_text(), as_text(delimiter=";").replace(".", ","), json.dumps(records())]), EDITS)
def test_damaged_text(folder, text, edits):
    sound_or_refused(save(folder, edited(text.encode(), edits)))


@settings(max_examples=50)
@given(st.sampled_from(["xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/styles.xml", None]), EDITS)
def test_damaged_workbooks(folder, workbook_parts, victim, edits):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in workbook_parts.items():
            archive.writestr(name, edited(data, edits) if name == victim else data)
    sound_or_refused(save(folder, stream.getvalue() if victim else edited(stream.getvalue(), edits), "book.xlsx"))


@settings(max_examples=150)
@given(
    st.lists(st.dictionaries(st.sampled_from([f for f in FIELDS if f != "copies"]), VALUES, max_size=2), max_size=3),
    st.booleans(),
)
def test_arbitrary_obligors(changes, named_factors):
    rows = [obligor(**{"sector": "a", **change}) for change in changes]
    sound_or_refused({"obligors": rows, "factors": ["a", "b"] if named_factors else None})


@settings(max_examples=100)
@given(st.dictionaries(st.sampled_from([*SETTINGS, *STRUCTURES, "obligors"]), VALUES, max_size=2))
def test_arbitrary_settings(changes):
    sound_or_refused({"obligors": records(), **changes})


@given(st.lists(st.floats(allow_nan=False) | st.floats(0, 1) | st.floats(0, 1e9), min_size=20))
def test_rounding_an_array_equals_rounding_its_text(values):
    assert all_rounded(np.array(values)).tolist() == [float(f"{value:.15g}") for value in values]


NAMES = st.text(
    st.characters(exclude_categories=["Cs", "Cc", "Mn"], include_characters='\n",;'), min_size=1, max_size=6
)
BOOKS = st.dictionaries(
    NAMES.map("<{}>".format), st.tuples(st.integers(1, 10**12), st.integers(0, 10**6)), min_size=1, max_size=5
)


@given(BOOKS, st.sampled_from([",.", ".,", " ,", "'."]), st.sampled_from(",;\t"), st.randoms(use_true_random=False))
def test_every_spelling_and_order_gives_the_same_floats(folder, book, marks, separator, random):
    local = str.maketrans(",.", marks)
    clean = [obligor(id=name, exposure=cents / 100, pd=ppm / 1e6) for name, (cents, ppm) in book.items()]
    rows = [
        [name, f"€ {Decimal(cents) / 100:,.2f}".translate(local), f"{Decimal(ppm) / 10**4:f}%".translate(local)]
        for name, (cents, ppm) in book.items()
    ]
    random.shuffle(rows)
    path = save(folder, as_text([["ID", "Exposure", "PD"], *rows], delimiter=separator))
    assert contents(load_portfolio(path, rho=0.2)) == contents(load_portfolio(clean))
