"""A result as Qiskit or Braket saves it. Its format fixes the order of the bits."""

import base64
import io
import zlib
from collections import Counter
from functools import cache
from typing import Any

from runtime.collect.documents import checked_total, read_plain
from runtime.collect.faults import BadCounts, quoted, wrong_width
from runtime.collect.order import BitOrder
from runtime.collect.tally import Tally

_MAX_ARRAY_BYTES = 2**28
_SAMPLER_TYPES = ("PrimitiveResult", "SamplerPubResult", "PubResult", "DataBin", "BitArray")


def read_sdk_result(document: Any, width: int, labelled: bool) -> tuple[Counter[str], BitOrder] | None:
    """The counts with bit 0 rightmost, and the SDK's order; None for other documents. `labelled`: it is this job's."""
    if isinstance(document, list) and len(document) == 1:
        document = document[0]
    try:
        if not isinstance(data := _unwrapped(document), dict):
            return None
        if "pub_results" in data or document.get("__type__") in _SAMPLER_TYPES:
            return _sampler_result(data, width), "qiskit"
        if "results" in data and "backend_name" in data:
            return _backend_result(data, width), "qiskit"
        if "taskMetadata" in data:
            return _braket_result(data, width, labelled), "braket"
    except (AttributeError, LookupError, TypeError, ValueError, ArithmeticError) as error:
        raise BadCounts(
            f"it looks like a Qiskit or Braket result, but part is missing or malformed ({quoted(error)}). "
            "Ask for the whole result of a job that ran with shots, or for plain counts."
        ) from None
    return None


def _unwrapped(value: Any) -> Any:
    """qiskit-ibm-runtime's RuntimeEncoder wraps each object with its type."""
    return value["__value__"] if isinstance(value, dict) and "__type__" in value else value


def _only(items: Any, what: str) -> Any:
    if len(items) != 1:
        raise BadCounts(f"it holds {len(items)} {what}, and a job has one. Save each job's result in its own file.")
    return next(iter(items))


def _backend_result(data: dict[str, Any], width: int) -> Counter[str]:
    """`Result.to_dict()`, from `backend.run`."""
    result = _only(data["results"], "experiments")
    if not result["success"]:
        raise BadCounts(f"the job failed, with status {quoted(result.get('status'))}. Have it run again.")
    if (slots := (result.get("header") or {}).get("memory_slots", width)) != width:
        raise BadCounts(wrong_width("this result", quoted(slots), width))
    return checked_total(read_plain(result["data"]["counts"], Tally(width)), result["shots"])


def _sampler_result(data: dict[str, Any], width: int) -> Counter[str]:
    """From SamplerV2: the whole result, its one item, that item's data, or its register."""
    if "pub_results" in data:
        data = _unwrapped(_only(data["pub_results"], "circuits"))
    if "data" in data:
        data = _unwrapped(data["data"])
    # Registers are declared lowest first.
    names = data.get("field_names", ())
    registers = [_unwrapped(data["fields"][name]) for name in reversed(names)] if "fields" in data else [data]
    if (bits := sum(register["num_bits"] for register in registers)) != width:
        raise BadCounts(wrong_width("this result", quoted(bits), width))
    shots = Counter(map("".join, zip(*map(_register_shots, registers), strict=True)))
    return Tally(width).add_up(("", outcome, count) for outcome, count in shots.items())


def _register_shots(register: dict[str, Any]) -> list[str]:
    """A `BitArray` holds one row of big-endian bytes per shot, as a compressed .npy file."""
    import numpy as np

    try:
        packed = zlib.decompressobj().decompress(base64.b64decode(_unwrapped(register["array"])), _MAX_ARRAY_BYTES)
        shots = np.load(io.BytesIO(packed), allow_pickle=False)
    except Exception as error:  # NumPy passes on whatever parsing the array's header raises.
        raise ValueError("its array cannot be unpacked") from error
    if shots.dtype != np.uint8 or shots.ndim < 2 or shots.shape[-1] != (register["num_bits"] + 7) // 8:
        raise ValueError("its array does not hold bits")
    if shots.size != shots.shape[-2] * shots.shape[-1]:
        raise BadCounts("it holds a sweep over parameters, and a job has none. Save each job's result in its own file.")
    spelled = cache(lambda row: format(int.from_bytes(row), f"0{register['num_bits']}b"))
    return [spelled(row.tobytes()) for row in shots.reshape(shots.shape[-2:])]


def _braket_result(data: dict[str, Any], width: int, labelled: bool) -> Counter[str]:
    """A task's results.json. Columns are found by qubit, as exports measure qubit i into bit i."""
    qubits, shots = data["measuredQubits"], data["taskMetadata"]["shots"]
    if len(qubits) < width or (len(qubits) > width and not labelled):  # Some devices measure every qubit.
        raise BadCounts(wrong_width("this result", len(qubits), width))
    if not set(qubits) >= set(range(width)):
        raise BadCounts(
            f"it measured qubits {quoted(qubits)}, not 0 to {width - 1}. Have the exported file run as it is."
        )
    if data.get("measurements"):
        whole = Tally(len(qubits)).add_up(("", shot, None) for shot in data["measurements"])
    else:
        shares = {outcome: float(share) * shots for outcome, share in data["measurementProbabilities"].items()}
        if any(abs(count - round(count)) > 0.01 for count in shares.values()):
            raise BadCounts(f"its probabilities are not shares of {shots} shots. Ask for results without mitigation.")
        whole = Tally(len(qubits)).add_up(("", outcome, round(count)) for outcome, count in shares.items())
    column = {qubit: index for index, qubit in enumerate(qubits)}
    counts: Counter[str] = Counter()
    for outcome, count in whole.items():
        counts["".join(outcome[column[bit]] for bit in reversed(range(width)))] += count
    return checked_total(counts, shots)
