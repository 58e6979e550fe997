import json
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, stats

from compiler.__main__ import main
from compiler.model.book import continuous_book
from compiler.model.construction import independent_loadings
from compiler.portfolio import load_portfolio
from compiler.reference import reference
from compiler.reference.figures import risk_figures
from compiler.reference.sampled import Request
from compiler.routes import choose_route
from runtime.errors import InputError
from tests.books import EXPECTED, book, ladder, obligors, three_loans
from tests.model import brute_force

EXAMPLES = Path(__file__).parents[2] / "examples"
TOTALS = ("tail_probability", "cvar", "expected_shortfall")
PARTS = ("contributions", "es_contributions", "var_contributions")


@pytest.mark.parametrize("name", EXPECTED)
def test_known_answers(name):
    found = reference(book(name)).to_json()
    for key, wanted in EXPECTED[name].items():
        assert found[key] == pytest.approx(wanted, rel=1e-9), key
    assert (found["method"], found["approximations"]) == ("exact", [])


def test_portfolio_analytics_chance_of_no_default():
    result = reference({"obligors": obligors([("g", 1, 0.3414, 0.04)] * 10), "threshold": 1})
    assert 1 - result.continuous.tail_probability == pytest.approx(0.0247698052830416, rel=1e-9)


def test_the_large_pool_default_rate():
    result = reference({"obligors": obligors([("g", 1, 0.02, 0.1)] * 10_000), "confidence": 0.999})
    assert result.continuous.threshold / 10_000 == pytest.approx(0.128, abs=1e-3)


def test_creditcruncher_test05():
    result = reference(EXAMPLES / "two_sector_t.json", samples=20_000)
    for figures in (result, result.continuous):
        assert figures.threshold == pytest.approx(338, abs=2 * 2.2)
        assert figures.expected_shortfall == pytest.approx(383.82, abs=2 * 0.96)
        assert list(figures.contributions.values()) == pytest.approx(
            [48.13, 66.65, 90.79, 40.5, 58.08, 80.24], rel=0.02
        )
    assert result.continuous.method == "importance"


def test_the_continuous_model_against_adaptive_quadrature():
    def integrand(x):
        pd = stats.norm.cdf((stats.norm.ppf(0.03) - 0.5 * x) / 0.75**0.5)
        return stats.binom.sf(59, 300, pd) * stats.norm.pdf(x)

    rows = [(f"g{k % 5}", 2.5, 0.03, 0.25) for k in range(300)]
    found = reference({"obligors": obligors(rows), "threshold": 149}).continuous
    assert found.tail_probability == pytest.approx(integrate.quad(integrand, -9, 3, epsabs=0, limit=200)[0], rel=1e-8)


@pytest.mark.parametrize("freedom", [None, 4])
def test_two_sectors_against_the_bivariate_law(freedom):
    two = {"factors": ["x", "y"], "factor_correlation": [[1, 0.5], [0.5, 1]], "threshold": 2}
    two["obligors"] = [
        {"id": "a", "exposure": 1, "pd": 0.05, "loading": 0.6, "sector": "x"},
        {"id": "b", "exposure": 1, "pd": 0.02, "loading": 0.7, "sector": "y"},
    ]
    shape = [[1, 0.21], [0.21, 1]]
    if freedom is None:
        both = stats.multivariate_normal(cov=shape).cdf(stats.norm.ppf([0.05, 0.02]))
    else:
        two |= {"copula": "t", "degrees_of_freedom": freedom}
        law = stats.multivariate_t(shape=shape, df=freedom)
        both = law.cdf(stats.t.ppf([0.05, 0.02], freedom), maxpts=10**5, random_state=0)
    assert reference(two).continuous.tail_probability == pytest.approx(both, rel=1e-3)


def test_expected_shortfall_splits_the_atom():
    result = reference({"obligors": obligors([("g", 1, 0.3, 0), ("g", 2, 0.1, 0)]), "confidence": 0.95})
    # The worst 5% are a loss of 3 with probability 3%, and 2% of the 7% at a loss of 2.
    assert (result.threshold, result.cvar) == (2, pytest.approx(2.3))
    assert result.expected_shortfall == pytest.approx((3 * 0.03 + 2 * 0.02) / 0.05)
    assert result.economic_capital == pytest.approx(2 - 0.5)


@pytest.mark.parametrize(
    ("rows", "wanted"),
    [
        ([("small", 100, 0.05, 0.2), ("large", 1000, 0.002, 0.2)], {"small": 83.03, "large": 200}),
        ([("banks", 10, 0.0003, 0.24)] * 10 + [("utilities", 4, 0.0005, 0.24)] * 10, {"banks": 3, "utilities": 2}),
    ],
)
def test_shortfall_contributions_of_lumpy_books(rows, wanted):
    result = reference({"obligors": obligors(rows)}).continuous
    assert result.es_contributions == pytest.approx(wanted, abs=0.005)
    at_threshold = reference({"obligors": obligors(rows), "threshold": 10})
    assert at_threshold.es_contributions == at_threshold.contributions


def test_loans_of_one_borrower_default_together():
    loans = [("B1", "x", 100)] * 3 + [("B2", "y", 150)]
    rows = [{"borrower": name, "group": group, "ead": ead, "pd": 0.02, "rho": 0.15} for name, group, ead in loans]
    result = reference({"obligors": rows})
    for figures in (result, result.continuous):
        assert (figures.threshold, figures.contributions) == (300, pytest.approx({"x": 300, "y": 6.58}, abs=0.05))
    assert result.portfolio["figures"]["borrowers"] == 2


@pytest.mark.parametrize(
    ("rows", "confidence", "threshold", "group", "wanted"),
    [
        ([("g", 1, 0.01, 0.15)] * 1000 + [("defaulted", 5000, 1, 0.15)], 0.999, 5112, "g", 136.6),
        ([("g", 1, 0.1, 0.2)] * 1000, 0.999, 547, "g", 599.9),
        ([("g", 1, 0.002, 0.9)] * 32 + [("rare", 40, 1.6e-6, 0)], 0.9999, 32, "rare", 0.539),
    ],
)
def test_a_defaulted_loan_a_large_pool_and_a_rare_loan(rows, confidence, threshold, group, wanted):
    result = reference({"obligors": obligors(rows), "confidence": confidence})
    assert result.threshold == result.continuous.threshold == threshold
    assert result.continuous.contributions[group] == pytest.approx(wanted, rel=1e-3)
    assert result.continuous.error_estimates is None


@pytest.mark.parametrize("measure", ["cvar", "es"])
def test_random_lgds_at_the_pooled_bundles_threshold(measure):
    rows = [{"id": "A", "ead": 100, "lgd": 0.4, "lgd_sd": 0.25}, {"id": "B", "ead": 200, "lgd": 0.3, "lgd_sd": 0.2}]
    portfolio = load_portfolio({"obligors": [row | {"pd": 0.02, "rho": 0.15} for row in rows]}, measure=measure)
    result, model = reference(portfolio), choose_route(portfolio).discretise(portfolio).model
    assert result.threshold == pytest.approx(choose_route(portfolio).prepass(model).threshold * model.loss_unit)
    for figures in (result, result.continuous):
        assert figures.threshold == pytest.approx(71.3, rel=0.005)
        assert figures.es_contributions == pytest.approx({"A": 24.6, "B": 75.7}, rel=0.005)


def test_a_small_loss_distribution_has_every_step():
    rows = [("g", 1, 0.3, 0), ("g", 2, 0.1, 0), ("defaulted", 10, 1, 0)]
    found = reference({"obligors": obligors(rows), "confidence": 0.95}).to_json()["continuous"]["loss_distribution"]
    assert found == {"losses": [0, 10, 11, 12, 13], "exceedance": [1, 0.37, 0.1, 0.03, 0], "steps": True}


def test_a_large_loss_distribution_against_the_large_pool_limit():
    row = {"count": 10**7, "exposure": 10**7, "pd": 0.02, "rho": 0.1}
    portfolio = load_portfolio({"obligors": [row]})
    found = risk_figures(
        continuous_book(portfolio, independent_loadings(portfolio)), 0, Request("exact", None, 0, print)
    )
    losses, chances = np.array(found.loss_distribution.losses), np.array(found.loss_distribution.exceedance)
    limit = stats.norm.cdf((stats.norm.ppf(0.02) - 0.9**0.5 * stats.norm.ppf(losses / 1e7)) / 0.1**0.5)
    assert chances == pytest.approx(limit, rel=0.01)
    assert losses[-1] > 1.25 * found.expected_shortfall
    assert 0 < found.error_estimates.contributions < 1e-4 * found.cvar


def test_per_obligor_contributions_add_up_to_their_groups():
    grouped, single = reference(ladder(256)), reference(ladder(256, groups=256))
    for key in ("contributions", "var_contributions"):
        values = np.array(list(getattr(single, key).values()))
        assert values.reshape(-1, 4).sum(axis=0) == pytest.approx(list(getattr(grouped, key).values()), rel=1e-10)


def test_var_contributions_over_a_band_and_where_there_are_none():
    rows = [("a", 2, 0.5, 0), ("b", 4, 0.2, 0)]
    assert reference({"obligors": obligors(rows), "threshold": 3, "loss_unit": 1}).var_contributions is None
    banded = reference({"obligors": obligors(rows)}, threshold=3, loss_unit=1, band=1, measure="var-contributions")
    assert banded.var_contributions == pytest.approx({"a": 2 * 0.8, "b": 4 * 0.2})


@pytest.mark.parametrize("method", ["monte-carlo", "importance"])
def test_standard_errors_match_the_scatter_about_the_exact_answer(method):
    exact, scores = reference(ladder(12)), []
    for seed in range(25):
        result = reference(ladder(12), method=method, samples=40_000 if method == "monte-carlo" else 3000, seed=seed)
        for found, wanted in ((result, exact), (result.continuous, exact.continuous)):
            errors = found.standard_errors
            scores.append(
                [(getattr(found, key) - getattr(wanted, key)) / getattr(errors, key) for key in TOTALS]
                + [
                    (getattr(found, key)["g0"] - getattr(wanted, key)["g0"]) / getattr(errors, key)["g0"]
                    for key in PARTS
                ]
            )
    assert np.abs(np.mean(scores, axis=0)).max() < 0.65
    assert np.sqrt(np.mean(np.square(scores), axis=0)) == pytest.approx(1, abs=0.4)


def test_importance_sampling_reaches_a_tail_that_plain_sampling_cannot():
    deep = brute_force.lognormal_book(40, confidence=1 - 1e-8)
    exact, sampled = reference(deep), reference(deep, method="importance", samples=60_000)
    assert sampled.tail_probability == pytest.approx(exact.tail_probability, rel=0.1)
    assert sampled.contributions == pytest.approx(exact.contributions, rel=0.02)
    with pytest.raises(InputError, match="--method importance"):
        reference(deep, method="monte-carlo", samples=10_000)


@pytest.mark.parametrize("request_", [{"method": "exactly"}, {"samples": 1}, {"samples": 2.5}, {"seed": -1}])
def test_bad_requests_are_refused_by_name(request_):
    with pytest.raises(InputError, match=next(iter(request_))):
        reference(three_loans(), **request_)


def test_the_command(capsys):
    path = str(EXAMPLES / "three_loans.json")
    assert main(["reference", path, "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == reference(path).to_json()
    assert main(["reference", path]) == 0
    text = capsys.readouterr().out
    assert "1.40625" in text
    assert "Exact for this discretised model." in text
    assert main(["reference", path, "--method", "importance", "--samples", "500"]) == 0
    assert "+/-" in capsys.readouterr().out
    assert main(["reference", path, "--threshold", "7"]) == 2
    assert "above the total exposure" in capsys.readouterr().err
