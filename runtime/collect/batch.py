"""Read the files of one batch together, since one may show how the others are written."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from runtime.bundle import Bundle
from runtime.bundle.manifest import Job
from runtime.collect.counts_file import read_counts
from runtime.collect.faults import BadCounts, FailedCounts, UnclearBase
from runtime.collect.order import BitOrder, Orders, Returned
from runtime.collect.tally import Tally
from runtime.export.sheet import bundle_id
from runtime.tasks import Counts


@dataclass
class Batch:
    counts: dict[str, Counts] = field(default_factory=dict)  # by job, with bit 0 rightmost
    # The names of the files that share each fault, and each warning.
    causes: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    notes: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    failed: bool = False

    @contextmanager
    def about(self, path: Path) -> Iterator[Callable[[str], None]]:
        """Record a fault of this file and go on. Yields the function to warn with."""
        try:
            yield lambda note: self.notes[note].append(path.name)
        except BadCounts as fault:
            self.causes[str(fault)].append(path.name)
            self.failed |= isinstance(fault, FailedCounts)


def read_batch(bundle: Bundle, files: Sequence[tuple[Job, Path]], order: BitOrder | None) -> Batch:
    batch = Batch()
    tallies = {job.id: Tally(bundle.manifest.programs[job.program].bits) for job, _ in files}
    returned: dict[str, Returned] = {}
    unclear = []

    def read(job: Job, path: Path, warn: Callable[[str], None]) -> None:
        returned[job.id] = read_counts(path, bundle_id(bundle), job.id, tallies[job.id], order, warn)

    for job, path in files:
        with batch.about(path) as warn:
            try:
                read(job, path, warn)
            except UnclearBase:
                unclear.append((job, path))
    all_decimal = bool(returned) and all(tallies[job].decimal for job in returned)
    for job, path in unclear:
        tallies[job.id].decimal = all_decimal
        with batch.about(path) as warn:
            read(job, path, warn)

    orders = Orders(bundle.manifest, returned, order)
    for job, path in files:
        if job.id in returned:
            with batch.about(path) as warn:
                batch.counts[job.id] = orders.counts(returned[job.id], warn)
    return batch
