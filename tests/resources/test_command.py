"""The command, and the physical estimate."""

import json
import math
import sys
from dataclasses import replace
from itertools import pairwise

import pytest

from compiler.__main__ import main
from compiler.circuit.render import Renderer
from compiler.design import design
from compiler.portfolio import load_portfolio
from compiler.resources import resources
from compiler.resources.counts import logical_costs
from compiler.resources.physical import NoEstimate, physical_costs
from compiler.resources.prices import t_per_rotation
from tests.books import ladder, three_loans


@pytest.fixture
def portfolio(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "book.json").write_text(json.dumps(three_loans()))
    return "book.json"


def test_the_table_says_when_classical_wins_and_writes_nothing(portfolio, tmp_path, capsys):
    assert main(["resources", portfolio, "--epsilon", "0.5"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "Classical wins: plain Monte Carlo" in text
    assert "Recursion solves this one-factor model outright" in text
    assert [path.name for path in tmp_path.iterdir()] == [portfolio]


def test_the_json_agrees_with_a_build(portfolio, capsys):
    assert main(["resources", portfolio, "--json", "--estimator", "sampling"]) == 0
    counted = json.loads(capsys.readouterr().out)
    assert main(["build", portfolio, "--json", "--estimator", "sampling"]) == 0
    built = json.loads(capsys.readouterr().out)
    assert (counted["queries"], counted["settings"]) == (built["queries"], built["settings"])
    assert {path: sum(row["gates"].values()) for path, row in counted["programs"].items()} == {
        path: row["gates"] for path, row in built["programs"].items()
    }
    assert counted["classical"]["plain"]["break_even"] is None


def test_bad_input_exits_2(portfolio, capsys):
    assert main(["resources", portfolio, "--epsilon", "-1"]) == 2
    assert "epsilon" in capsys.readouterr().err


@pytest.mark.parametrize("optimize", ["gates", "qubits"])
def test_a_large_book_renders_no_gate_that_grows_with_it(optimize, monkeypatch):
    widths, render = [], Renderer.oracle_file
    monkeypatch.setattr(Renderer, "oracle_file", lambda self, gate: widths.append(gate.width) or render(self, gate))
    planned = design(
        load_portfolio(ladder(5000), optimize=optimize, oracles="table", estimator="sampling", epsilon="5%")
    )
    assert logical_costs(planned).oracles["defaults"].rotations == 16 * 5000
    assert max(widths) < 50


def test_without_the_qdk_the_rest_is_still_counted(monkeypatch):
    monkeypatch.setitem(sys.modules, "qdk.estimator", None)
    found = resources(three_loans(), estimator="sampling")
    assert found.physical is None
    assert "tailshare[qdk]" in found.approximations[-1]


@pytest.fixture
def costs():
    pytest.importorskip("qdk")
    return logical_costs(design(load_portfolio(ladder(12), estimator="sampling")))


def scaled(costs, times):
    counts = {name: getattr(costs.job, name) * times for name in ("depth", "toffolis", "rotations", "t")}
    each = t_per_rotation(counts["rotations"], costs.synthesis_error)
    return replace(costs, job=replace(costs.job, **counts), t_per_rotation=each)


@pytest.mark.parametrize("times", [1, 10**7])
def test_the_physical_estimate_follows_the_published_layout(costs, times):
    """Beverland et al. 2022. The larger job runs for longer than 64 bits of nanoseconds can hold."""
    costs = scaled(costs, times)
    job, machine = costs.job, physical_costs(costs, measurements=1)
    t_each = t_per_rotation(job.rotations, costs.synthesis_error)
    cycles = 1 + job.rotations + 3 * job.toffolis + t_each * job.rotations
    assert machine.seconds == pytest.approx(cycles * machine.code_distance * 350e-9, rel=1e-6)
    assert (machine.seconds > 2**64 / 1e9) == (times > 1)
    patches = 2 * job.qubits + math.ceil(math.sqrt(8 * job.qubits)) + 1
    assert machine.qubits > patches * (2 * machine.code_distance**2 - 1)
    assert machine.t_factories > 1


def test_the_estimate_agrees_with_the_qdks_older_estimator_and_slower_machines_are_smaller(costs):
    from qdk.estimator import LogicalCounts

    job, found = costs.job, physical_costs(costs, measurements=1)
    counts = {"numQubits": job.qubits, "cczCount": job.toffolis, "rotationCount": job.rotations}
    older = LogicalCounts({**counts, "rotationDepth": job.rotations}).estimate({"errorBudget": found.error})
    assert found.qubits == pytest.approx(older["physicalCounts"]["physicalQubits"], rel=0.15)
    assert found.seconds == pytest.approx(older["physicalCounts"]["runtime"] / 1e9, rel=0.15)
    assert (found.qubits, found.seconds) == (found.frontier[0].qubits, found.frontier[0].seconds)
    assert len(found.frontier) > 2
    assert all(a.qubits > b.qubits and a.seconds < b.seconds for a, b in pairwise(found.frontier))


def test_a_job_past_the_estimators_range_is_not_estimated(costs, capsys):
    with pytest.raises(NoEstimate, match="found no machine"):
        physical_costs(scaled(costs, 10**24), measurements=1)
    assert not capsys.readouterr().out
