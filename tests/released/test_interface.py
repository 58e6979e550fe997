"""Every Python name, argument, flag and JSON key of the release is still there. More may be added."""

import importlib
import json

import pytest

from tests.released import surface
from tests.released.cases import HERE

RELEASED = json.loads((HERE / "interface.json").read_text())
OLD_MODULES = {
    "compiler.bundle_writer": "write_bundle stale_files",
    "compiler.oracles.base": "Oracle",
    "compiler.oracles.registers": "Register",
    "compiler.render": "Renderer",
    "runtime.arrays": "Floats",
    "runtime.bundle_files": "file_hash",
    "runtime.cli": "Output main",
    "runtime.cluster": "on_cluster",
    "runtime.console": "Progress silent to_stderr table",
    "runtime.decode.amplitude": "",
    "runtime.decode.law": "",
    "runtime.files": "atomic_writer write_json",
    "runtime.manifest": "Manifest Job Multivariate Sampling Search",
    "runtime.manifest_checks": "",
    "runtime.records": "read_record",
    "runtime.reference_file": "load_reference",
    "runtime.remote": "require_consent sample_remotely",
    "runtime.report.wording": "rounded visible",
    "runtime.run_folder": "RunFolder default_folder load_result open_run_folder save_result",
}


def breaks(released, today):
    """The ways in which a call written for the arguments `released` fails with the arguments `today`."""
    (old_placed, old_named), (placed, named) = (
        [part.replace("**", "").split() for part in f" {text} ".partition(" * ")[::2]] for text in (released, today)
    )
    for old, new in zip(old_placed, [*placed, *[""] * len(old_placed)], strict=False):
        if new not in (old, f"{old}="):
            yield f"{old} has moved, gone or become required"
    for old in old_named:
        if not {old, f"{old}="} & {*placed, *named}:
            yield f"{old} has gone or become required"
    for new in {*placed, *named} - {*old_placed, *old_named}:
        if not new.endswith("="):
            yield f"{new} is required"
    if "**" in released and "**" not in today:
        yield "it takes no settings"


@pytest.mark.parametrize(
    ("today", "broken"),
    [("a b= d= * c= e= **", False), ("a= b= c= **", False), ("b= a * c= **", True), ("a b * c= **", True),
     ("a b= **", True), ("a b= * c= d **", True), ("a * b= c= **", True), ("a b= * c=", True)],
)  # fmt: skip
def test_a_changed_signature_is_noticed(today, broken):
    assert any(breaks("a b= * c= **", today)) == broken


def test_python_names_and_their_arguments():
    today, faults = surface.python_names(), []
    for name, entry in RELEASED["python"].items():
        if name not in today:
            faults.append(f"{name} has gone")
            continue
        gone = set(entry.get("attributes", ())) - set(today[name].get("attributes", ()))
        faults += [f"{name}.{attribute} has gone" for attribute in gone]
        faults += [f"{name}: {fault}" for fault in breaks(entry.get("arguments", ""), today[name].get("arguments", ""))]
    assert faults == []


@pytest.mark.parametrize("module", OLD_MODULES)
def test_modules_that_moved_keep_their_old_names(module):
    assert set(OLD_MODULES[module].split()) <= set(dir(importlib.import_module(module)))


def missing(released, today):
    return {name: gone for name, words in released.items() if (gone := set(words) - set(today[name]))}


def test_flags():
    assert missing(RELEASED["flags"], surface.flags()) == {}


def test_json_keys(tmp_path):
    pytest.importorskip("qdk")  # for the keys under `physical`
    assert missing(RELEASED["json"], surface.json_keys(HERE, tmp_path)) == {}
