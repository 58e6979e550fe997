"""The pooled route through every command, against the continuous model worked out here."""

import json

import numpy as np
import pytest
from scipy import stats

from compiler.build import build
from compiler.design import design
from compiler.diff import diff
from compiler.diff.text import to_text
from compiler.portfolio import load_portfolio
from compiler.reference import reference
from compiler.routes import choose_route
from compiler.verify import verify
from compiler.verify.pooled import check_draws
from compiler.verify.subject import Mismatch, Subject
from runtime.engine.inspection import Unstructured
from runtime.export import export
from runtime.qasm import read_program
from runtime.run import run
from runtime.support.engine_limits import MOST_SHARED_QUBITS
from tests.books import EXPECTED, three_loans
from tests.mutations import KINDS, mutated
from tests.pools.pooled_books import conditional_pd, loan, random_lgd

# Group, one loan's loss, PD and count.
ROWS = [("retail", 1, 0.02, 400), ("firms", 3, 0.01, 150), ("firms", 60, 0.004, 1)]
BOOK = {
    "oracles": "pooled",
    "epsilon": "3%",
    "obligors": [
        loan(f"r{k}", group, size * count, pd, count=count) for k, (group, size, pd, count) in enumerate(ROWS)
    ],
}


@pytest.fixture(scope="module")
def joint_law():
    """Of the two groups' losses, by quadrature over the factor."""
    factors = np.linspace(-7, 7, 281)
    laws = {"retail": [], "firms": []}
    for factor in factors:
        found = {"retail": np.ones(1), "firms": np.ones(1)}
        for group, size, pd, count in ROWS:
            own = np.zeros(size * count + 1)
            own[::size] = stats.binom.pmf(np.arange(count + 1), count, conditional_pd(pd, 0.2, factor))
            found[group] = np.convolve(found[group], own)
        for group, law in found.items():
            laws[group].append(law)
    weights = stats.norm.pdf(factors) / stats.norm.pdf(factors).sum()
    return (np.array(laws["retail"]).T * weights) @ np.array(laws["firms"])


def truth(joint_law, measure, band=0):
    retail, firms = np.indices(joint_law.shape)
    totals = retail + firms
    survival = np.bincount(totals.ravel(), joint_law.ravel())[::-1].cumsum()[::-1]
    var = np.flatnonzero(survival > 0.01)[-1]
    tie = (0.01 - survival[var + 1]) / (survival[var] - survival[var + 1]) if measure == "es" else 1
    marked = abs(totals - var) <= band if measure == "var-contributions" else (totals > var) + tie * (totals == var)
    weights = joint_law * marked / (joint_law * marked).sum()
    return var, {"retail": (weights * retail).sum(), "firms": (weights * firms).sum()}


@pytest.mark.parametrize(
    "settings",
    [{"measure": "cvar"}, {"measure": "es"}, {"measure": "var-contributions", "band": 3}, {"measure": "var"}],
)
def test_the_stated_error_bounds_the_distance_from_the_continuous_model(joint_law, settings):
    found = choose_route(load_portfolio(BOOK)).discretise(load_portfolio(BOOK, **settings))
    var, means = truth(joint_law, **settings)
    wanted = np.array([var] if settings["measure"] == "var" else [means["firms"], means["retail"]])
    assert found.model.pools
    assert np.abs(found.loaded.estimated - wanted).max() <= found.error.each <= 0.3 * found.epsilon


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    return build(BOOK, tmp_path_factory.mktemp("pooled") / "bundle", measure="es")


def test_a_run_holds_the_continuous_models_contributions(bundle, joint_law, tmp_path):
    result = run(bundle, backend="sampled", seed=1, output=tmp_path)
    for group, mean in truth(joint_law, "es")[1].items():
        found = result.contributions[group]
        assert found.low <= mean <= found.high
        assert abs(found.estimate - mean) <= result.epsilon


def test_the_reference_has_the_bundles_threshold(bundle, joint_law):
    found = reference(BOOK, measure="es")
    assert found.threshold == bundle.manifest.threshold
    assert found.es_contributions == pytest.approx(truth(joint_law, "es")[1], abs=0.2 * found.epsilon)


def test_verify_passes_and_fails_an_edit_to_a_loan(bundle):
    assert verify(bundle, BOOK, measure="es").passed
    edited = BOOK | {"obligors": [BOOK["obligors"][0] | {"pd": 0.0201}, *BOOK["obligors"][1:]]}
    assert not verify(bundle, edited, measure="es").passed


@pytest.mark.parametrize("gate", ["defaults", "pool_0_retail", "offset_0_retail"])
def test_the_check_of_the_gates_finds_any_one_change(bundle, gate):
    defaults, text = design(load_portfolio(BOOK, measure="es")).tail.defaults, bundle.read("oracles/defaults.qasm")
    for changed in filter(None, (mutated(text, kind, np.random.default_rng(1), gate) for kind in KINDS)):
        with pytest.raises((Mismatch, Unstructured)):
            check_draws(Subject(read_program(changed).gates["defaults"]), defaults)


def many_loans(pd=0.03):
    loans = [loan(f"secret{k}", f"g{k % 3}", 1 + k % 17 / 8, 0.02 + k % 5 / 200) for k in range(2001)]
    loans[2]["pd"] = pd
    return {"threshold": 700, "epsilon": 20, "obligors": loans}


def test_past_2000_obligors_it_is_the_default_hides_the_loans_and_diff_names_the_one_edited(tmp_path):
    old, new = build(many_loans(), tmp_path / "old"), build(many_loans(0.031), tmp_path / "new")
    assert old.manifest.settings["oracles"] == "pooled"
    assert any("by default past 2,000 obligors" in note for note in old.manifest.approximations)
    found = diff(old.path, new.path)
    assert list(found.obligors.changed) == ["secret2"]
    assert "~ secret2: pd 0.03 -> 0.031" in to_text(found)
    assert not found.plan
    changed = {gate.name for file in (*found.oracles, *found.programs) for gate in file.changed_gates}
    assert {"pool_0_g2"} <= changed <= {"pool_0_g2", "offset_0_g2"}

    export(old, target="bound", output=tmp_path / "export")
    for path in [*(tmp_path / "export").rglob("*.*"), *old.path.rglob("*.qasm"), old.path / "manifest.json"]:
        assert "secret" not in path.read_text(), path


def test_the_default_counts_obligors_and_yields_to_the_flag():
    def route(count, **settings):
        return choose_route(load_portfolio({"obligors": [loan("a", "g", 1, count=count)]}, **settings)).name

    assert [route(2000), route(2001), route(2001, oracles="table")] == ["table", "pooled", "table"]


def test_on_a_given_grid_a_small_book_is_the_table_routes_model():
    planned = design(load_portfolio(three_loans(), oracles="pooled"))
    assert planned.prepass.means.tolist() == pytest.approx(list(EXPECTED["three_loans"]["contributions"].values()))
    assert planned.discretisation.error.each <= 0.02 * planned.epsilon


def test_random_lgds_take_this_route_and_agree_with_a_simulation():
    rows = [random_lgd("A", "A", 100, 0.4, 0.25, 0.02, rho=0.15), random_lgd("B", "B", 200, 0.3, 0.2, 0.02, rho=0.15)]
    planned = design(load_portfolio({"obligors": rows}, measure="es"))
    assert planned.route.name == "pooled"
    assert planned.threshold == pytest.approx(71.3, rel=0.005)
    assert (planned.prepass.means * planned.model.loss_unit).tolist() == pytest.approx([24.6, 75.7], abs=0.5)


def test_diff_names_a_borrowers_loan_on_either_route_and_between_them(tmp_path):
    def book(exposure):
        rows = [loan("a", "g", 3, borrower="X"), loan("b", "h", exposure, borrower="X"), loan("c", "h", 1)]
        return three_loans() | {"obligors": rows, "epsilon": 1}

    table, other = build(book(2), tmp_path / "table"), build(book(4), tmp_path / "other")
    pooled = build(book(4), tmp_path / "pooled", oracles="pooled")
    for new in (other, pooled):
        found = json.loads(json.dumps(diff(table.path, new.path).to_json()))
        assert found["obligors"]["changed"] == {"b": [{"name": "exposure", "old": 2, "new": 4}]}
        assert {"name": "total_ead", "old": 6, "new": 8} in found["portfolio"]


def test_a_book_with_nothing_to_lose_builds_and_verifies(tmp_path):
    book = {"oracles": "pooled", "epsilon": 1, "obligors": [loan("a", "g", 5, pd=0.0), loan("b", "h", 0)]}
    assert verify(build(book, tmp_path), book).passed


def test_a_large_loan_that_is_sure_to_default_verifies_and_is_still_checked(tmp_path):
    rows = [
        {"id": "sure", "group": "a", "exposure": 400, "pd": 1, "rho": 0.1},
        {"id": "pool", "group": "a", "exposure": 60, "pd": 0.05, "rho": 0.1, "count": 60},
    ]
    book = {"oracles": "pooled", "factor_bits": 2, "factor_range": 2, "loss_unit": 1, "epsilon": 1, "obligors": rows}
    bundle = build(book, tmp_path)
    assert verify(bundle, book).passed
    text = bundle.read("oracles/defaults.qasm")
    (line,) = (line for line in text.splitlines() if line.startswith("  multiplexer") and line.endswith("y_sure;"))
    (tmp_path / "oracles/defaults.qasm").write_text(text.replace(line, ""))
    assert any("is 1 with probability 0" in check.detail for check in verify(tmp_path, book).checks)


def test_a_book_beyond_the_exact_engine_gets_wide_grids():
    rows = [random_lgd(f"L{k}", f"g{k % 2}", 20 + 9 * k, 0.45, 0.25, pd=0.004) for k in range(12)]
    planned = design(load_portfolio(rows, epsilon="3%", loss_unit=2))
    defaults = planned.estimator.encoding.defaults
    assert defaults.steering_qubits > MOST_SHARED_QUBITS and planned.estimator.decoding.grid_bits >= 7
