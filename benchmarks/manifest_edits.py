"""Edit each leaf of a manifest: `verify` must fail, or the result stay. `python -m benchmarks.manifest_edits`"""

import shutil
import sys
import tempfile
from collections import Counter
from functools import cache, partial
from pathlib import Path

from benchmarks.publishing import markdown_table, publish
from compiler.build import build
from tests.released import cases as released
from tests.verify.cases import CASES
from tests.verify.forgeries import manifest_of
from tests.verify.leaf_edits import leaf_edits, outcome, result_of

BUNDLES = {
    "Sine grids, format 1": "released cvar",
    "Sampling, format 1": "released sampling",
    "Search, format 1": "released var",
    "Sine grids": "sine",
    "Wide grids, with a window": "small window",
    "Sampling": "shortfall",
    "Search": "search",
}


def row(label: str, folder: Path) -> list[object]:
    case = BUNDLES[label]
    if case.startswith("released "):
        name, flags = released.CASES[case := case.removeprefix("released ")]
        book = released.HERE / "portfolios" / name
        shutil.copytree(released.HERE / "bundles" / case, folder)
    else:
        book, flags = CASES[case][0], {}
        build(book, folder, **CASES[case][1])
    edits, before = list(leaf_edits(manifest_of(folder))), cache(partial(result_of, folder))
    found = Counter[str]()
    for edit in edits:
        found[result := outcome(folder, book, flags, edit, before)] += 1
        if result != "refused":
            print(label, result, *edit, file=sys.stderr)
    return [
        label,
        len({place for place, _ in edits}),
        len(edits),
        found["refused"],
        found["unchanged"],
        found["CHANGED"],
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        rows = [row(label, Path(scratch) / str(number)) for number, label in enumerate(BUNDLES)]
    header = ["Bundle", "Leaves", "Edits", "Refused", "Passed, same result", "Passed, other result"]
    publish("manifest-edits", markdown_table(header, rows), "verify.md")


if __name__ == "__main__":
    main()
