"""Bundles that are wrong in one way and consistent in all others, so that only the check under test can fail them."""

import hashlib
import json
import re
import shutil
from dataclasses import replace

from compiler.build import bundle_files
from compiler.design import design
from compiler.estimators import Problem
from compiler.portfolio import load_portfolio
from compiler.verify import verify
from runtime.bundle.writer import write_bundle

OTHER_VERSION = "0.0.1"  # Its bundles are not compared with a fresh build.


def failures(folder, book, **settings):
    return {check.subject: check.detail for check in verify(folder, book, **settings).checks if not check.passed}


def manifest_of(folder):
    return json.loads((folder / "manifest.json").read_text())


def edited(original, folder, change=str, pattern="*/*.qasm", **fields):
    """A copy with its files changed and their hashes mended, under another version unless `fields` give one."""
    shutil.copytree(original, folder, dirs_exist_ok=True)
    manifest = manifest_of(folder)
    for path in folder.glob(pattern):
        path.write_text(change(path.read_text()))
        manifest["files"][path.relative_to(folder).as_posix()] = hashlib.sha256(path.read_bytes()).hexdigest()
    (folder / "manifest.json").write_text(json.dumps(manifest | {"version": OTHER_VERSION} | fields))
    return folder


def definition(gate):
    return re.compile(rf"^gate {gate}\b.*?^}}", re.M | re.S)


def in_gate(gate, pattern, replacement):
    """A change for `edited`: the first match inside that gate's definition."""
    return lambda text: definition(gate).sub(lambda old: re.sub(pattern, replacement, old[0], count=1), text)


def designed(book, **settings):
    return design(load_portfolio(book, **settings))


def written(planned, folder):
    write_bundle(folder, bundle_files(planned), lambda hashes: replace(planned.manifest(hashes), version=OTHER_VERSION))
    return folder


def with_plan(planned, assemble, plan, folder):
    """The bundle that a build would write, had its planner chosen this plan."""
    problem = Problem(planned.route, planned.discretisation, planned.prepass)
    return written(replace(planned, estimator=assemble(problem, plan, planned.estimator.encoding)), folder)
