"""`export` as a user meets it: the folder, the sheet, the limit, and what must never be lost."""

import hashlib
import json
import re
import shutil
import sys
import tracemalloc
from dataclasses import replace

import pytest

from compiler.build import build
from compiler.portfolio import load_portfolio
from runtime.__main__ import main
from runtime.bundle import open_bundle
from runtime.errors import InputError
from runtime.export import TARGETS, export
from runtime.export.limits import exceeded_limits
from tests import books


def named_book(**settings):
    book = books.two_loans() | {"epsilon": 0.4, "grid_bits": 2} | settings
    for obligor, name, group in zip(book["obligors"], ("Acme", "Globex"), ("Shipping", "Retail"), strict=True):
        obligor.update(id=name, group=group)
    return book


def built(tmp_path_factory, **settings):
    path = tmp_path_factory.mktemp("bundle") / "Initech"
    build(named_book(**settings), path)
    return open_bundle(path)


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    return built(tmp_path_factory)


@pytest.fixture(scope="module")
def other_bundle(tmp_path_factory):
    return built(tmp_path_factory, estimator="sampling")


@pytest.fixture(scope="module")
def long_bundle(tmp_path_factory):
    return built(tmp_path_factory, epsilon=0.001)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("target", TARGETS)
def test_one_anonymous_file_per_job_and_a_true_sheet(bundle, tmp_path, target, capsys):
    if target == "qir":
        pytest.importorskip("qdk")
    assert main(["export", str(bundle.path), "--target", target, "-o", str(tmp_path), "--json"]) == 0
    printed = capsys.readouterr()
    assert re.match(r"Exporting \d+ files, about [\d.]+ [kM]B", printed.err)
    files = contents(tmp_path)
    sheet = json.loads(files["sheet.json"])
    assert json.loads(printed.out) == {"folder": str(tmp_path), **sheet}
    suffix = ".ll" if target == "qir" else ".qasm"
    assert files.keys() == {"SHEET.md", "sheet.json", *(job.id + suffix for job in bundle.manifest.jobs)}
    assert "Acme" in bundle.read(bundle.manifest.jobs[0].program)
    assert not re.search(b"(?i)acme|globex|shipping|retail|initech", b"".join(files.values()))
    for job, entry in zip(bundle.manifest.jobs, sheet["jobs"], strict=True):
        raw, info = files[entry["file"]], bundle.manifest.programs[job.program]
        assert (entry["inputs"], entry["shots"], entry["bits"]) == (job.inputs, job.shots, info.bits)
        assert (entry["bytes"], sheet["files"][entry["file"]]) == (len(raw), hashlib.sha256(raw).hexdigest())
        assert f"tailshare-{bundle.digest[:12]}-{job.id} ".encode() in raw[:100]
        assert re.search(rb'(?:qubit\[|qreg q\[|"required_num_qubits"=")(\d+)', raw)[1] == b"%d" % entry["qubits"]
        assert f"| {entry['file']} | {job.shots} | {entry['qubits']} | {info.bits} |".encode() in files["SHEET.md"]
        if target in ("flat", "braket"):
            assert sum(entry["gates"].values()) == len(re.findall(rb"q\[\d+\];", raw)) - info.bits


def test_a_new_export_replaces_only_the_last_one(bundle, other_bundle, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    export(bundle, "bound", tmp_path)
    first = contents(tmp_path)
    sheet = export(other_bundle, "flat", tmp_path)
    assert contents(tmp_path).keys() == {"notes.txt", "sheet.json", *sheet.files}
    export(bundle, "bound", tmp_path)
    assert contents(tmp_path) == first


def test_files_that_no_export_wrote_are_never_replaced(bundle, other_bundle, tmp_path):
    def assert_refused(message, source=bundle):
        before = contents(tmp_path)
        with pytest.raises(InputError, match=message):
            export(source, "bound", tmp_path)
        assert contents(tmp_path) == before

    last = tmp_path / f"{bundle.manifest.jobs[-1].id}.qasm"
    last.write_text("mine")
    assert_refused("no export wrote it")
    last.unlink()
    export(bundle, "bound", tmp_path)
    last.write_text(last.read_text() + "// checked\n")
    assert_refused("has changed since it was exported")
    last.rename(last.with_suffix(".json"))
    assert_refused("could be taken for counts of this one", other_bundle)


def test_an_interrupted_export_changes_nothing(bundle, tmp_path):
    def interrupt(message):
        if "(2 of" in message:
            raise KeyboardInterrupt

    export(bundle, "bound", tmp_path)
    before = contents(tmp_path)
    for folder in (tmp_path, tmp_path / "new" / "deeper"):
        with pytest.raises(KeyboardInterrupt):
            export(bundle, "flat", folder, progress=interrupt)
        assert contents(tmp_path) == before


def test_a_killed_export_of_another_book_leaves_nothing_in_the_next(bundle, other_bundle, tmp_path):
    def keep_what_a_kill_would(message):
        if "(2 of" in message:
            shutil.copytree(tmp_path / "first", tmp_path / "killed")

    export(other_bundle, "bound", tmp_path / "first", progress=keep_what_a_kill_would)
    assert list((tmp_path / "killed").glob(".export-*/*.qasm"))
    sheet = export(bundle, "bound", tmp_path / "killed")
    assert {path.name for path in (tmp_path / "killed").rglob("*")} == {"sheet.json", *sheet.files}
    for name in ("sheet.json", "SHEET.md"):
        (tmp_path / "first" / name).unlink()
    with pytest.raises(InputError, match="a job of another bundle, and would reach the vendor"):
        export(bundle, "bound", tmp_path / "first")


def test_a_second_export_leaves_a_running_one_alone(bundle, other_bundle, tmp_path):
    def start_another(message):
        with pytest.raises(InputError, match="another export is writing"):
            export(other_bundle, "bound", tmp_path)

    sheet = export(bundle, "bound", tmp_path, progress=start_another)
    assert contents(tmp_path).keys() == {"sheet.json", *sheet.files}


def test_a_pooled_export_holds_nothing_private_and_says_what_it_reveals(tmp_path, capsys):
    rows = "".join(f"Acme{k},Shipping,{123457 + 1000 * k},0.0{31 + k},0.2\n" for k in range(30))
    (tmp_path / "Initech.csv").write_text("id,group,exposure,pd,rho\n" + rows)
    portfolio = load_portfolio(tmp_path / "Initech.csv", oracles="pooled", estimator="sampling", epsilon="20%")
    pooled = build(portfolio, tmp_path / "bundle")
    assert "123457" in (pooled.path / "private" / "loans.jsonl").read_text()
    assert main(["export", str(pooled.path), "--target", "bound", "-o", str(tmp_path / "out")]) == 0
    assert "each pool's law of loss" in capsys.readouterr().out
    files = contents(tmp_path / "out")
    assert files.keys() == {"SHEET.md", "sheet.json", *(f"{job.id}.qasm" for job in pooled.manifest.jobs)}
    everything = b"".join(files.values()).decode()
    assert not re.search(r"(?i)acme|shipping|initech|\b123,?457\b|\b0\.031\b|\b4,?138,?710\b", everything)
    assert pooled.manifest.portfolio["line"] not in everything


def test_the_sheet_asks_for_like_treatment_of_the_controls_only_where_there_are_some(bundle, other_bundle, tmp_path):
    for source, has_controls in ((bundle, False), (other_bundle, True)):
        export(source, "bound", tmp_path)
        text = (tmp_path / "SHEET.md").read_text()
        assert ("same physical qubits" in text) == ("`control-order` shows" in text) == has_controls


def test_the_limit_names_the_flag_that_raises_it(bundle, tmp_path):
    with pytest.raises(InputError, match=r"limit is 0.01 MB. Raise it with --max-mb \d+") as refusal:
        export(bundle, "flat", tmp_path / "out", max_mb=0.01)
    assert not contents(tmp_path)
    enough = int(re.search(r"--max-mb (\d+)", str(refusal.value))[1])
    assert sum(job.bytes for job in export(bundle, "flat", tmp_path, max_mb=enough).jobs) <= enough * 1e6


def test_a_long_job_is_streamed_and_warned_of(long_bundle, tmp_path):
    job = long_bundle.manifest.jobs[-1]
    tracemalloc.start()
    sheet = export(long_bundle, "braket", tmp_path, jobs=[job])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < sheet.jobs[0].bytes / 4
    assert {warning.split(" publishes")[0] for warning in sheet.warnings} == {"Amazon Braket", "IonQ on Amazon Braket"}


def test_warnings_begin_just_past_a_limit(bundle, tmp_path):
    job = export(bundle, "bound", tmp_path).jobs[0]
    assert not exceeded_limits("flat", [replace(job, gates={"cx": 5_000_000, "h": 9}, qubits=57)])
    assert "IBM" in exceeded_limits("flat", [job, replace(job, gates={"cx": 5_000_001})])[0]
    assert not exceeded_limits("braket", [replace(job, gates={"x": 100}, shots=10_000)])
    assert "gates times shots" in exceeded_limits("braket", [replace(job, gates={"x": 100}, shots=10_001)])[0]
    assert not exceeded_limits("qir", [replace(job, qubits=56)])
    assert "Quantinuum H2" in exceeded_limits("qir", [replace(job, qubits=57)])[0]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--target bound -o {bundle}/out", "inside the bundle"),
        ("--target bound -o {tmp}/file", "is a file"),
        ("--target bound -o {tmp}/out --max-mb nan", "positive number"),
        ("--target bound -o {tmp}/out --after {tmp}", "not a search for VaR"),
        ("--target bound -o {tmp}/out --bit-order qiskit", "--after"),
        ("--target qir -o {tmp}/out", "tailshare[qdk]"),
    ],
)
def test_bad_requests_exit_2(bundle, tmp_path, words, message, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "qdk.openqasm", None)
    (tmp_path / "file").touch()
    arguments = [word.format(bundle=bundle.path, tmp=tmp_path) for word in words.split()]
    assert main(["export", str(bundle.path), *arguments]) == 2
    assert message in capsys.readouterr().err
    assert contents(tmp_path).keys() == {"file"}
