"""Which digit of a returned outcome is bit 0. A control shows it, a file states it, or the user gives it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, get_args

from runtime.bundle.manifest import Manifest
from runtime.collect.faults import BadCounts, FailedCounts, quoted
from runtime.decode.sampling_controls import is_reversed, order_job
from runtime.tasks import Counts

BitOrder = Literal["qiskit", "braket"]  # bit 0 is rightmost, leftmost
BIT_ORDERS: tuple[BitOrder, ...] = get_args(BitOrder)

_NAMES: dict[str, BitOrder] = {"qiskit": "qiskit", "rightmost": "qiskit", "braket": "braket", "leftmost": "braket"}


@dataclass(frozen=True)
class Returned:
    """One file's counts. A result that an SDK saved has an order of its own, and is read with bit 0 rightmost."""

    counts: Counts
    stated: BitOrder | None = None  # by a `bit_order` field
    own: BitOrder | None = None  # of the SDK's format

    def in_order(self, order: BitOrder | None) -> dict[str, int]:
        """The counts with bit 0 rightmost."""
        step = -1 if order == "braket" and not self.own else 1
        return {bits[::step]: count for bits, count in self.counts.items()}


def stated_order(values: Iterable[object], given: BitOrder | None) -> BitOrder | None:
    """The order that a file's `bit_order` fields name. It must be that of --bit-order, if `given`."""
    orders = set()
    for value in values:
        if (order := _NAMES.get(str(value).strip().lower())) is None:
            doubt = "SDKs differ on what endianness means. " * any(w in str(value).lower() for w in ("little", "big"))
            raise BadCounts(
                f"its bit_order is {quoted(value)}. {doubt}Write qiskit (bit 0 is rightmost) or braket (leftmost)."
            )
        orders.add(order)
    if len(orders) > 1:
        raise BadCounts("it states both bit orders. Ask which is true.")
    stated = orders.pop() if orders else None
    if stated and given not in (None, stated):
        raise FailedCounts(
            f"it states the bit order {stated}, and --bit-order is {given}. Leave out the flag, or correct the file."
        )
    return stated


def ordered(returned: Returned, given: BitOrder | None, warn: Callable[[str], None]) -> dict[str, int]:
    """The counts with bit 0 rightmost, where no control shows the order."""
    if returned.own and given not in (None, returned.own):
        warn(f"its format fixes the bit order as {returned.own}, so --bit-order {given} was not applied to it.")
    order = returned.own or returned.stated or given
    if order is None and len(next(iter(returned.counts))) > 1:
        raise BadCounts(
            "it does not say which digit is bit 0. Give --bit-order qiskit (rightmost) or braket (leftmost)."
        )
    return returned.in_order(order)


class Orders:
    """Puts the files of one batch in order, by the control if the batch has one."""

    def __init__(self, manifest: Manifest, batch: Mapping[str, Returned], given: BitOrder | None) -> None:
        self._job, self._given = order_job(manifest), given
        self._control = batch.get(self._job or "")
        backwards = self._control and is_reversed(manifest, self._control.counts)
        self._shown: BitOrder | None = None if backwards is None else "braket" if backwards else "qiskit"

    def counts(self, returned: Returned, warn: Callable[[str], None]) -> dict[str, int]:
        if self._job is None:
            return ordered(returned, self._given, warn)
        if self._control is None:  # The batch is refused for that.
            return returned.in_order(None)
        if self._shown is None and returned is self._control:
            raise FailedCounts(
                "the job has one possible outcome, and its counts show that in neither bit order. They are not this "
                "job's results, or the device's readout is far too noisy."
            )
        if self._control.own and self._shown == "braket" and returned is self._control:
            raise FailedCounts(
                "its known outcome came back reversed, though the file's format fixes the bit order. "
                "Have the exported files run with their measurements as they are."
            )
        if returned.own:
            return ordered(returned, self._given, warn)
        if self._control.own:
            raise BadCounts(
                f"it holds plain counts, and {self._job} an SDK's own result, which cannot show their bit order. "
                f"Ask for {self._job} in the same form as these."
            )
        if self._shown and (claimed := returned.stated or self._given) not in (None, self._shown):
            claim, fix = ("it states", "Correct the file") if returned.stated else ("--bit-order is", "Leave it out")
            raise FailedCounts(
                f"{claim} {claimed}, but the known outcome of {self._job} shows the bit order {self._shown}. {fix}."
            )
        return returned.in_order(self._shown)
