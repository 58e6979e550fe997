"""From a portfolio to estimates, against an enumeration written apart from the compiler."""

import hashlib
import json
import re

import pytest

from compiler.build import build
from compiler.reference import reference
from runtime.run import run
from tests.books import EXPECTED, book, obligors, three_loans
from tests.oracles.simulate import THREE, loss, paths


def enumerated(rows, low, high=float("inf")):
    marked = [(pattern, weight) for _, pattern, weight in paths(rows) if low <= loss(rows, pattern) <= high]
    total = sum(weight for _, weight in marked)
    return {row[0]: sum(weight * loss(rows, pattern, row[0]) for pattern, weight in marked) / total for row in rows}


def estimated(source, folder, backend="engine", **options):
    return run(build(source, folder / "bundle", **options), backend=backend, seed=1, output=folder / "run")


def assert_within_epsilon(result, exact):
    assert set(result.contributions) == set(exact)
    for group, found in result.contributions.items():
        assert abs(found.estimate - exact[group]) <= result.epsilon
        assert found.low - 1e-9 <= exact[group] <= found.high + 1e-9


@pytest.mark.parametrize(("name", "backend"), [("three_loans", "aer"), ("skewed_4", "engine"), ("ladder_12", "engine")])
def test_known_portfolios(tmp_path, name, backend):
    assert_within_epsilon(estimated(book(name), tmp_path, backend), EXPECTED[name]["contributions"])


@pytest.mark.parametrize("backend", ["aer", "engine", "sampled"])
def test_one_changed_angle_moves_the_estimate_to_the_changed_portfolios_answer(tmp_path, backend):
    rows = [("g0", 1, 0.15, 0.0), ("g1", 2, 0.5, 0.05)]
    changed = [("g0", 1, 0.5, 0.0), rows[1]]
    bundle = build(three_loans() | {"obligors": obligors(rows), "threshold": 2}, tmp_path / "bundle")
    manifest = bundle.manifest.to_json()
    for name in bundle.manifest.programs:
        text, edits = re.subn(r"ry\([\d.]+\) y_o0;", "ry(1.570796326795) y_o0;", bundle.read(name))
        assert edits == 1
        (bundle.path / name).write_text(text)
        manifest["files"][name] = hashlib.sha256(text.encode()).hexdigest()
    (bundle.path / "manifest.json").write_text(json.dumps(manifest))
    result = run(bundle.path, backend=backend, seed=1, output=tmp_path / "run")
    assert_within_epsilon(result, enumerated(changed, 2))
    assert result.contributions["g0"].low > enumerated(rows, 2)["g0"] + result.epsilon


@pytest.mark.parametrize("optimize", ["qubits", "gates"])
@pytest.mark.parametrize(
    ("rows", "threshold"),
    [
        pytest.param([("a", 4, 0.05, 0.2)], 4, id="one obligor"),
        pytest.param([("a", *row[1:]) for row in THREE], 3, id="one group"),
        pytest.param([(f"g{k}", *row[1:]) for k, row in enumerate(THREE)], 3, id="a group per obligor"),
        pytest.param([*THREE, ("never", 5, 0.0, 0.1), ("always", 1, 1.0, 0.1)], 4, id="PD 0 and 1"),
        pytest.param([("a", 2, 1.0, 0.1)], 1, id="nothing random"),
        pytest.param([(*row[:3], 0.0) for row in THREE], 3, id="rho 0"),
        pytest.param([*THREE, ("empty", 0, 0.3, 0.1)], 3, id="no exposure"),
        pytest.param(THREE, 6, id="v is the total exposure"),
        pytest.param(THREE, 0, id="v is zero"),
    ],
)
def test_edges(tmp_path, rows, threshold, optimize):
    source = three_loans() | {"obligors": obligors(rows), "threshold": threshold, "optimize": optimize}
    assert_within_epsilon(estimated(source, tmp_path), enumerated(rows, threshold))


@pytest.mark.parametrize("band", [0, 1])
def test_var_contributions(tmp_path, band):
    result = estimated(three_loans(), tmp_path, measure="var-contributions", band=band)
    assert_within_epsilon(result, enumerated(THREE, 3 - band, 3 + band))
    assert band or result.total.low <= 3 <= result.total.high


@pytest.mark.parametrize(
    ("confidence", "backend"), [(0.5, "engine"), (0.9, "aer"), (0.99, "sampled"), (0.999, "engine")]
)
def test_var(tmp_path, confidence, backend):
    tails = [sum(weight for _, pattern, weight in paths(THREE) if loss(THREE, pattern) >= v) for v in range(7)]
    exact = max(v for v, tail in enumerate(tails) if tail > 1 - confidence)
    data = estimated(three_loans(), tmp_path, backend, measure="var", confidence=confidence, tail_error=0.1).to_json()
    assert data["var"] == exact
    assert data["expected_loss"] == pytest.approx(EXPECTED["three_loans"]["expected_loss"])
    assert data["economic_capital"] == pytest.approx(exact - data["expected_loss"])


@pytest.mark.parametrize("copula", [{}, {"copula": "t", "degrees_of_freedom": 4}])
@pytest.mark.parametrize("oracles", ["table", "arithmetic"])
def test_several_factors_and_the_t_copula(tmp_path, copula, oracles):
    rows = [{key: value for key, value in row.items() if key != "rho"} for row in three_loans()["obligors"]]
    loadings = [{"a": 0.6}, {"b": 0.5}, {"a": -0.3, "b": 0.6}]
    source = three_loans() | copula | {"factors": ["a", "b"], "factor_correlation": [[1, 0.4], [0.4, 1]]}
    source["obligors"] = [row | {"loadings": own} for row, own in zip(rows, loadings, strict=True)]
    assert_within_epsilon(estimated(source, tmp_path, epsilon=0.02, oracles=oracles), reference(source).contributions)


def test_circuit_size_is_not_exponential_in_the_factors(tmp_path):
    def gates(count):
        names = [f"f{index}" for index in range(count)]
        rows = [row | {"sector": names[-1 - k % 2]} for k, row in enumerate(three_loans()["obligors"])]
        correlation = [[1 if a == b else 0.3 for a in names] for b in names]
        source = three_loans() | {"factors": names, "factor_correlation": correlation, "obligors": rows}
        bundle = build(source, tmp_path / str(count), estimator="sampling", optimize="gates")
        return bundle.manifest.programs["programs/sampling.qasm"].gates

    assert gates(12) < 8 * gates(3)


@pytest.mark.parametrize("method", [{"estimator": "sampling"}, {"grid_bits": 5}, {"measure": "var"}], ids=str)
def test_a_book_that_rounds_to_nothing_gives_zero(tmp_path, method):
    rows = [{"id": "p", "group": "g", "exposure": 1, "pd": 0.1, "rho": 0.1, "count": 6}]
    source = {"factor_bits": 2, "factor_range": 2, "loss_unit": 1, "confidence": 0.8, "epsilon": 1, "obligors": rows}
    result = run(build(source, tmp_path / "bundle", **method), seed=1, output=tmp_path / "run")
    assert result.total.high == 0
