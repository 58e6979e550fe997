"""Counts as JSON: plain, or a result that Qiskit or Braket saved."""

import base64
import io
import json
import zlib
from collections import Counter
from typing import Any

from runtime.collect.tally import BadCounts, BitOrder, quoted, tally, wrong_width

_COUNTS_KEYS = ("counts", "measurement_counts", "measurementCounts")
_MAX_ARRAY_BYTES = 2**28


def parse(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        hint = "Write it with json.dump" if "'" in text[:20] else "Ask for the whole file"
        raise BadCounts(f"line {error.lineno}: this is not valid JSON ({error.msg}). {hint}.") from None
    except (ValueError, RecursionError):
        raise BadCounts("it holds a number too long, or nests too deep, to be counts. Ask for the counts.") from None


def read_document(
    data: Any, width: int, order: BitOrder | None, labelled: bool
) -> tuple[Counter[str], BitOrder | None]:
    """The counts, and the bit order if the file's format fixes one. `labelled`: it is known to be this job's."""
    try:
        data = _unwrapped(data)
        if isinstance(data, dict) and "pub_results" in data:
            return _sampler_result(data, width), "qiskit"
        if isinstance(data, dict) and "results" in data and "backend_name" in data:
            return _backend_result(data, width), "qiskit"
        if isinstance(data, dict) and "taskMetadata" in data:
            return _braket_result(data, width, labelled), "braket"
    except (AttributeError, LookupError, TypeError, ValueError, ArithmeticError) as error:
        raise BadCounts(
            f"it looks like a Qiskit or Braket result, but part is missing or malformed ({quoted(error)}). "
            "Ask for the whole result of a job that ran with shots, or for plain counts."
        ) from None
    return _plain(data, width, order), None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(members := dict(pairs)) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise BadCounts(f"{quoted(repeated)} is listed twice. List it once.")
    return members


def _plain(data: Any, width: int, order: BitOrder | None) -> Counter[str]:
    stated = None
    if isinstance(data, list) and len(data) == 1 and isinstance(data[0], dict):
        data = data[0]
    if isinstance(data, dict) and (key := next((key for key in _COUNTS_KEYS if key in data), None)):
        data, stated = data[key], data.get("shots")
    if isinstance(data, list):
        counts = tally(((f"shot {number}", shot, None) for number, shot in enumerate(data, 1)), width, order)
    elif isinstance(data, dict):
        if all(type(count) is float for count in data.values()) and abs(sum(data.values()) - 1) < 1e-6:
            raise BadCounts("it holds probabilities. Ask for the whole number of shots that gave each outcome.")
        counts = tally((("", key, "null" if count is None else count) for key, count in data.items()), width, order)
    else:
        raise BadCounts('it holds no counts. Write them as {"0101": 3, ...}.')
    return _checked_total(counts, stated)


def _checked_total(counts: Counter[str], stated: object) -> Counter[str]:
    if type(stated) is int and stated != counts.total():
        raise BadCounts(f"it states {quoted(stated)} shots and lists {counts.total()}. Ask for all of the job's shots.")
    return counts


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
    return _checked_total(_plain(result["data"]["counts"], width, "qiskit"), result["shots"])


def _sampler_result(data: dict[str, Any], width: int) -> Counter[str]:
    """A `PrimitiveResult` from SamplerV2: one row of big-endian bytes per shot, as a compressed .npy file."""
    import numpy as np

    fields = _unwrapped(_unwrapped(_only(data["pub_results"], "circuits"))["data"])["fields"]
    register = _unwrapped(_only(fields.values(), "bit registers"))
    if register["num_bits"] != width:
        raise BadCounts(wrong_width("this result", quoted(register["num_bits"]), width))
    try:
        packed = zlib.decompressobj().decompress(base64.b64decode(_unwrapped(register["array"])), _MAX_ARRAY_BYTES)
        shots = np.load(io.BytesIO(packed), allow_pickle=False)
    except Exception as error:  # NumPy passes on whatever parsing the array's header raises.
        raise ValueError("its array cannot be unpacked") from error
    if shots.dtype != np.uint8 or shots.ndim < 2 or shots.shape[-1] != (width + 7) // 8:
        raise ValueError("its array does not hold bits")
    if shots.size != shots.shape[-2] * shots.shape[-1]:
        raise BadCounts("it holds a sweep over parameters, and a job has none. Save each job's result in its own file.")
    rows = Counter(row.tobytes() for row in shots.reshape(shots.shape[-2:]))
    return tally((("", "0x" + row.hex(), count) for row, count in rows.items()), width, "qiskit")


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
        whole = tally((("", shot, None) for shot in data["measurements"]), len(qubits), "qiskit")
    else:
        shares = {outcome: float(share) * shots for outcome, share in data["measurementProbabilities"].items()}
        if any(abs(count - round(count)) > 0.01 for count in shares.values()):
            raise BadCounts(f"its probabilities are not shares of {shots} shots. Ask for results without mitigation.")
        whole = tally((("", outcome, round(count)) for outcome, count in shares.items()), len(qubits), "qiskit")
    column = {qubit: index for index, qubit in enumerate(qubits)}
    counts: Counter[str] = Counter()
    for outcome, count in whole.items():
        counts["".join(outcome[column[bit]] for bit in reversed(range(width)))] += count
    return _checked_total(counts, shots)
