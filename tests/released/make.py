"""Write this folder's data with the released code. The data is never to be made again with later code.

mkdir /tmp/release && git archive c960f27 | tar -x -C /tmp/release
PYTHONPATH=/tmp/release python tests/released/make.py
"""

import json
import os
import shutil
import tempfile
from pathlib import Path

import surface
from cases import CASES, HERE, SEED

from compiler.build import build
from runtime.collect import NextBatch, collect
from runtime.run import run


def write(path, value):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(value, indent=1) + "\n", newline="")


def returned(case, folder, reverse=False, jobs=None):
    """A run's counts as a vendor would return them: JSON with bit 0 rightmost, or CSV with bit 0 leftmost."""
    folder.mkdir(parents=True)
    for file in sorted(Path("runs", case, "counts").iterdir()):
        counts = json.loads(file.read_text())["counts"]
        if reverse:
            rows = "".join(f"{bits[::-1]},{count}\r\n" for bits, count in counts.items())
            (folder / f"{file.stem}.csv").write_text(f"bits,count\r\n{rows}", newline="")
        elif jobs is None or file.stem in jobs:
            write(folder / file.name, counts)


def main():
    os.chdir(HERE)
    for name in ("bundles", "runs", "returned", "references"):
        shutil.rmtree(name, ignore_errors=True)
    for case, (book, settings) in CASES.items():
        bundle = build(f"portfolios/{book}", f"bundles/{case}", **settings)
        assert bundle.manifest.to_json()["format"] == 1, "this is not the released code"
        run(bundle, backend="sampled" if case == "chosen" else "engine", seed=SEED, output=f"runs/{case}")
        if case == "var":
            returned(case, Path("returned/var_first_batch"), jobs={job.id for job in bundle.manifest.jobs})
    shutil.copytree("runs/cvar", "runs/half_finished")
    for file in [Path("runs/half_finished/result.json"), *sorted(Path("runs/half_finished/counts").iterdir())[1::2]]:
        file.unlink()
    for case, order in {"cvar": "braket", "sampling": "qiskit", "var": "qiskit"}.items():
        returned(case, Path("returned", case), reverse=order == "braket")
        write(Path(f"returned/{case}.result.json"), collect(f"bundles/{case}", f"returned/{case}", order).to_json())
    waiting = collect("bundles/var", "returned/var_first_batch", "qiskit")
    assert isinstance(waiting, NextBatch)
    write(Path("returned/var_first_batch.next.json"), [vars(job) for job in waiting.jobs])
    write(Path("references/cvar.json"), surface.command("compiler", "reference", "portfolios/given.json"))
    chosen = surface.command("compiler", "reference", "portfolios/chosen.csv", "--confidence=0.95", "--epsilon=10%")
    write(Path("references/chosen.json"), chosen)
    with tempfile.TemporaryDirectory() as scratch:
        keys = surface.json_keys(HERE, Path(scratch))
    write(Path("interface.json"), {"python": surface.python_names(), "flags": surface.flags(), "json": keys})
    for lock in Path().glob("*/*/.*lock"):
        lock.unlink()


if __name__ == "__main__":
    main()
