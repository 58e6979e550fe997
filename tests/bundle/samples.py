"""Small hand-made bundles, one for each kind of decoding."""

import json

from runtime.bundle.manifest import Group, Job, Manifest, Multivariate, ProgramInfo, Round, Sampling, Search, Stage
from runtime.bundle.writer import write_bundle

PROGRAM = "programs/main.qasm"
FILES = {"oracles/tail.qasm": "// tail\n", PROGRAM: "// main\n"}
KINDS = {
    "multivariate": (Multivariate(3, (Round(PROGRAM, 1.5, 0.01),)), 7),
    "sampling": (Sampling((0, 0, 1), (1, 2, 3), 3, None, 0.1), 4),
    "search": (Search(0.99, 0.1, 6, 3, (Stage(PROGRAM, 2, 10),), 0.9), 1),
}


def manifest(hashes, kind="multivariate"):
    decoding, bits = KINDS[kind]
    return Manifest(
        version="1.0",
        measure="var" if kind == "search" else "cvar",
        epsilon=0.1,
        delta=0.01,
        loss_unit=1.0,
        threshold=None if kind == "search" else 3.0,
        groups=(Group("g0", 3.0), Group("g1", 3.0)),
        settings={"factor_bits": 2},
        plan={"rounds": [{"steps": 4}]},
        approximations=("The factor takes 4 values.",),
        decoding=decoding,
        programs={PROGRAM: ProgramInfo(15, bits, 1000, 9, 99)},
        jobs=(Job("a", PROGRAM, {"shift": 0.0}, 4), Job("b", PROGRAM, {"shift": 0.5}, 4)),
        queries={"u_p": 72, "u_tail": 792},
        files=hashes,
    )


def chunked(files):
    return ((name, iter([text[:3], text[3:]])) for name, text in files.items())


def write(folder, files=FILES, kind="multivariate"):
    write_bundle(folder, chunked(files), lambda hashes: manifest(hashes, kind))
    return folder


def edit_manifest(folder, change):
    path = folder / "manifest.json"
    data = json.loads(path.read_text())
    change(data)
    path.write_text(json.dumps(data))


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
