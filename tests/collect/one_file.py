"""Read a text as one job's returned file."""

import tempfile
from pathlib import Path

from runtime.collect.counts_file import read_counts
from runtime.collect.order import ordered
from runtime.collect.tally import Tally

BUNDLE, JOB = "0123456789ab", "r1-s0"


def read(content, suffix=".json", width=3, order="qiskit", warnings=None):
    warn = (warnings if warnings is not None else []).append
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, JOB + suffix)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return ordered(read_counts(path, BUNDLE, JOB, Tally(width), order, warn), order, warn)
