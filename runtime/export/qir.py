"""The `qir` target: base-profile QIR, which the QDK compiles from the `bound` text."""

import os
import re
from collections import Counter
from types import ModuleType

from runtime.errors import InputError

BYTES_PER_GATE = 110  # for the estimate made before compiling

_GATE = re.compile(r"call void @__quantum__qis__(\w+?)__(body|adj)\(")
_QUBITS = re.compile(r'"required_num_qubits"="(\d+)"')


def load_qdk() -> ModuleType:
    os.environ.setdefault("QDK_PYTHON_TELEMETRY", "none")
    try:
        import qdk.openqasm
    except ImportError:
        raise InputError("the qir target needs the QDK. Install it with: pip install 'tailshare[qdk]'") from None
    module: ModuleType = qdk
    return module


def compile_qir(qasm: str, source: str) -> str:
    qdk = load_qdk()
    try:
        return str(qdk.openqasm.compile(qasm, target_profile=qdk.TargetProfile.Base))
    except (qdk.openqasm.QasmError, qdk.qsharp.QSharpError) as error:
        cause = " ".join(str(error).split())[:300]
        raise InputError(f"{source}: the QDK cannot compile it ({cause}). Use --target flat.") from None


def qubits_and_gates(qir: str) -> tuple[int, Counter[str]]:
    """Read off the text, since the QDK chooses its own decompositions and work qubits."""
    names = (found[1] + "dg" * (found[2] == "adj") for found in _GATE.finditer(qir))
    return max(map(int, _QUBITS.findall(qir))), Counter(name for name in names if name not in ("m", "mz", "mresetz"))
