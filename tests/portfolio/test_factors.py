"""Several factors and the t copula."""

import json
from collections import Counter
from pathlib import Path

import pytest

from compiler.portfolio import load_portfolio
from tests.portfolio.samples import obligor, refusal, save

FACTORS = {"factors": ["north", "south"], "factor_correlation": [[1, 0.5], [0.5, 1]]}


def with_loadings(loadings):
    return obligor(rho=None, loadings=loadings)


def test_sectors_and_vectors():
    rows = [
        obligor(sector="south", rho=0.25),
        with_loadings([0.3, -0.4]),
        with_loadings({"south": 0.2}),
        obligor(rho=0),
    ]
    portfolio = load_portfolio({**FACTORS, "obligors": rows})
    assert portfolio.loadings.tolist() == [[0, 0.5], [0.3, -0.4], [0, 0.2], [0, 0]]
    assert portfolio.rho == pytest.approx([0.25, 0.09 + 0.16 - 0.12, 0.04, 0])


def test_a_table_takes_its_factors_from_a_settings_file(tmp_path):
    settings = save(tmp_path, json.dumps({**FACTORS, "degrees_of_freedom": 5}), "settings.json")
    table = "group,sector,ead,pd,rho,Loading North,loading_south\na,north,1,0.1,0.04,,\nb,,1,0.1,,0.1,0.3\n"
    portfolio = load_portfolio(save(tmp_path, table), settings_file=settings)
    assert portfolio.loadings.tolist() == [[0.2, 0], [0.1, 0.3]]
    assert (portfolio.groups, portfolio.factors.degrees_of_freedom) == (("a", "b"), 5)
    assert "'loading_suoth' names no factor" in refusal(
        save(tmp_path, table.replace("_south", "_suoth")), settings_file=settings
    )


def test_without_factors_a_sector_is_a_group():
    portfolio = load_portfolio([obligor(sector="north"), obligor(sector="south")])
    assert (portfolio.groups, portfolio.loadings.shape) == (("north", "south"), (2, 1))


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (obligor(sector="east"), "'east' is not a factor"),
        (obligor(), "--column sector=NAME"),
        (with_loadings([0.6, 0.6]), "explain 108.0%"),
        (with_loadings([1, 0]), "explain 100.0%"),
        (with_loadings([0.6]), "one number per factor"),
        (with_loadings({"east": 0.1}), "'east', which is not a factor"),
        (with_loadings([0.1, "x"]), "is not a number"),
        (with_loadings([0.1, None]), "has a gap"),
        (obligor(loadings=[0.1, 0.1]), "disagrees with the loadings"),
    ],
)
def test_bad_loadings_are_refused(row, words):
    assert words in refusal({**FACTORS, "obligors": [row]})


@pytest.mark.parametrize(
    ("factors", "matrix", "words"),
    [
        ("ab", [[1, 0.2], [0.3, 1]], "symmetric"),
        ("ab", [[1, 0], [0, 0.9]], "diagonal holds 0.9 for 'b'"),
        ("ab", [[1, 2], [2, 1]], "from -1 to 1"),
        ("ab", [[1, 0]], "2 lists of 2 numbers"),
        ("abc", [[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]], "eigenvalue is -0.8"),
        ("aa", None, "'a' twice"),
        ("", None, "list of names"),
        (map(str, range(65)), None, "limit is 64"),
    ],
)
def test_what_is_not_a_correlation_matrix_is_refused(factors, matrix, words):
    assert words in refusal([obligor(sector="a")], factors=list(factors), factor_correlation=matrix)


def test_the_t_copula_example_is_creditcrunchers_test05():
    portfolio = load_portfolio(Path(__file__).parents[2] / "examples" / "two_sector_t.json")
    columns = (portfolio.group_index.tolist(), portfolio.pd.tolist(), *portfolio.loadings.T.round(12).tolist())
    assert Counter(zip(*columns, strict=True)) == {
        (0, 0.05, 0.4, 0): 167,
        (1, 0.1, 0.4, 0): 166,
        (2, 0.2, 0.4, 0): 167,
        (3, 0.05, 0, 0.35): 167,
        (4, 0.1, 0, 0.35): 167,
        (5, 0.2, 0, 0.35): 166,
    }
    assert (len(set(portfolio.ids)), set(portfolio.exposure)) == (1000, {1})
    assert (portfolio.factors.correlation[0, 1], portfolio.factors.degrees_of_freedom) == (0.25, 15)
