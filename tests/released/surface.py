"""What a script can rely on: Python names with their arguments, flags, and JSON keys.

`make.py` records these under the released code, and `test_interface.py` reads them again under today's.
"""

import argparse
import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import shutil
from pathlib import Path

NAMES = {
    "compiler.build": "build check",
    "compiler.diff": "diff BundleDiff",
    "compiler.portfolio": "load_portfolio Portfolio Settings",
    "compiler.reference": "reference Reference StandardErrors",
    "compiler.resources": "resources Resources monte_carlo_samples obligor_limit",
    "compiler.verify": "verify Verification Check",
    "runtime.backends": "Backend RemoteBackend BackendError JobFailed Size open_backend",
    "runtime.bundle": "Bundle open_bundle",
    "runtime.collect": "collect NextBatch",
    "runtime.decode": "decode pending_jobs",
    "runtime.engine": "outcome_probabilities",
    "runtime.errors": "TailshareError InputError CheckFailed",
    "runtime.export": "export export_text Sheet SheetJob",
    "runtime.manifest": "Manifest Job",
    "runtime.reference_file": "load_reference",
    "runtime.report": "report",
    "runtime.result": "Result Interval Step",
    "runtime.run": "run",
    "runtime.run_folder": "load_result",
    "runtime.tasks": "Outcome Task task_seed",
}
COMMANDS = {
    "compiler": ("build", "reference", "resources", "verify", "diff"),
    "runtime": ("run", "export", "collect", "report"),
}
# The keys under these depend on the portfolio or on the plan.
_MAPS = {"contributions", "exposures", "intervals", "sigma", "var_contributions", "exact", "oracles", "programs"}
_OPEN = {"plan", "inputs", "gates", "files", "old", "new"}


def python_names():
    found = {}
    for module, names in NAMES.items():
        for name in names.split():
            thing = getattr(importlib.import_module(module), name)
            found[f"{module}.{name}"] = entry = {}
            if inspect.isclass(thing):
                fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
                entry["attributes"] = sorted({key for key in (*dir(thing), *fields) if not key.startswith("_")})
                for key, method in inspect.getmembers(thing, inspect.isfunction):
                    if not key.startswith("_"):
                        found[f"{module}.{name}.{key}"] = {"arguments": _arguments(method)}
            if inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
                entry["arguments"] = _arguments(thing)
    return found


def _arguments(function):
    """As in a signature: `name` is required, `name=` is optional, and those after `*` go by keyword alone."""
    words = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        if parameter.kind is parameter.VAR_KEYWORD:
            words.append("**")
        else:
            words.append(parameter.name + ("" if parameter.default is parameter.empty else "="))
    return " ".join(words)


def flags():
    """For each command, its flags, their choices as `--flag=choice`, and its positional arguments by place."""
    found = {}
    for package, names in COMMANDS.items():
        for name in names:
            parser = argparse.ArgumentParser()
            importlib.import_module(f"{package}.commands.{name}").add_arguments(parser)
            words = [f"argument {place}" for place in range(sum(not a.option_strings for a in parser._actions))]
            for action in parser._actions:
                for flag in action.option_strings:
                    words += [flag, *(f"{flag}={choice}" for choice in action.choices or ())]
            found[f"{package} {name}"] = words
    return found


def command(package, *words, status=0):
    """What `python -m PACKAGE WORDS --json` prints."""
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed):
        ended = importlib.import_module(f"{package}.__main__").main([*map(str, words), "--json"])
    assert ended == status, words
    return json.loads(printed.getvalue())


def json_keys(data: Path, scratch: Path):
    """The keys that each command prints or writes, as dotted paths."""
    book, bundle, run = data / "portfolios/given.json", scratch / "bundle", scratch / "run"
    search = ("--measure", "var", "--confidence", "0.9", "--tail-error", "0.3")
    found = {"build": command("compiler", "build", book, "--epsilon", "0.2", "-o", bundle)}
    found["build --check"] = command("compiler", "build", book, "--epsilon", "0.2", "-o", bundle, "--check")
    found["reference"] = command("compiler", "reference", book)
    (scratch / "reference.json").write_text(json.dumps(found["reference"]))
    found["reference, sampled"] = command("compiler", "reference", book, "--method", "monte-carlo", "--samples", 2000)
    found["resources"] = command("compiler", "resources", book, "--epsilon", "0.2")
    found["verify"] = command("compiler", "verify", bundle, book)
    found["diff"] = command("compiler", "diff", data / "bundles/cvar", data / "bundles/factors")
    found["run"] = command("runtime", "run", bundle, "--seed", 1, "-o", run, "--reference", scratch / "reference.json")
    command("compiler", "build", book, *search, "-o", scratch / "search")
    found["run, var"] = command("runtime", "run", scratch / "search", "--seed", 1, "-o", scratch / "search-run")
    found["report"] = command("runtime", "report", run)
    found["export"] = command("runtime", "export", bundle, "--target", "bound", "-o", scratch / "jobs")
    found["collect"] = command("runtime", "collect", bundle, run / "counts", "--bit-order", "qiskit")
    shutil.copytree(data / "returned/var_first_batch", scratch / "first")
    found["collect, unfinished"] = command(
        "runtime", "collect", data / "bundles/var", scratch / "first", "--bit-order", "qiskit"
    )
    files = {
        "manifest.json": bundle / "manifest.json",
        "run.json": run / "run.json",
        "result.json": run / "result.json",
        "counts": min((run / "counts").iterdir()),
        "sheet.json": scratch / "jobs/sheet.json",
    }
    found |= {name: json.loads(file.read_text()) for name, file in files.items()}
    found["counts"]["counts"] = None
    found["manifest.json"]["decoding"] = None  # Its keys are the estimator's; the stored bundles hold the old ones.
    return {name: sorted(set(_paths(value))) for name, value in found.items()}


def _paths(value, path=""):
    last = path.rpartition(".")[2]
    if isinstance(value, list):
        for item in value:
            yield from _paths(item, f"{path}[]")
    elif isinstance(value, dict) and last not in _OPEN:
        for key, item in value.items():
            inner = f"{path}.{'*' if last in _MAPS else key}".lstrip(".")
            yield inner
            yield from _paths(item, inner)
