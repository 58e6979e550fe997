"""One-gate changes to QASM text: a changed angle, a dropped gate, swapped wires, another gate."""

import re

_CALL = re.compile(
    r"(?<=[ \n])(?P<head>(?:[a-z]+(?:\(\d+\))? @ )?(?P<name>\w+)(?:\([^()]*\))?)\s(?P<qubits>[\w\s,\[\]]+);"
)
_NOT_CALLS = {"qubit", "input", "measure", "OPENQASM", "gate"}
KINDS = ("angle", "drop", "swap", "replace")


def calls(text):
    """Every gate call, as a match on the text with its comments blanked."""
    code = re.sub(r"//.*", lambda comment: " " * len(comment[0]), text)
    return [found for found in _CALL.finditer(code) if found["name"] not in _NOT_CALLS]


def mutated(text, kind, random, within=None):
    """`within` names the definition to change; otherwise the change may fall anywhere."""
    start, end = (
        re.search(rf"^gate {within}\b[^{{]*(\{{[^{{]*?(?:\{{\".*\n[^{{]*?)*^\}})", text, re.M).span(1)
        if within
        else (0, len(text))
    )
    wanted = {"angle": r"\([^)]*\d\.\d|\(-?\d+ \*", "swap": ",[^)]*;", "replace": r"^(x|h|ry|p)\b"}.get(kind, "")
    candidates = [call for call in calls(text) if start <= call.start() < end and re.search(wanted, call[0])]
    if not candidates:
        return None
    call = candidates[random.integers(len(candidates))]
    head, qubits = call["head"], [qubit.strip() for qubit in call["qubits"].split(",")]
    if kind == "angle":
        head = re.sub(
            r"\d+\.\d+|\d+(?= \*)", lambda n: str(float(n[0]) + 0.03 if "." in n[0] else int(n[0]) + 1), head, count=1
        )
    elif kind == "swap":
        first = random.integers(len(qubits) - 1)
        qubits[first], qubits[-1] = qubits[-1], qubits[first]
    elif kind == "replace":
        head = {"x": "h", "h": "s", "ry": "rz", "p": "ry"}[call["name"]] + head.removeprefix(call["name"])
    return text[: call.start()] + ("" if kind == "drop" else f"{head} {', '.join(qubits)};") + text[call.end() :]
