from collections.abc import Sequence

from runtime.__main__ import COMMANDS as RUNTIME_COMMANDS
from runtime.support import cli, hints

COMMANDS = {
    "estimate": "Build, run and report in one step.",
    "build": "Write a portfolio's quantum programs as a bundle of OpenQASM 3 files.",
    "reference": "Compute the risk figures classically, exactly or by Monte Carlo.",
    "resources": "Count qubits, gates and queries, and compare with classical Monte Carlo.",
    "verify": "Check a bundle's QASM against the portfolio's model.",
    "diff": "Say what changed between two bundles.",
}


def main(argv: Sequence[str] | None = None) -> int:
    return cli.main("compiler", "Compile a credit portfolio into quantum programs.", COMMANDS, argv)


def tailshare(argv: Sequence[str] | None = None) -> int:
    """The installed command."""
    description = "Estimate a credit portfolio's risk contributions with quantum programs. Start with `estimate`."
    return cli.dispatch(hints.INSTALLED, description, {"compiler": COMMANDS, "runtime": RUNTIME_COMMANDS}, argv)


if __name__ == "__main__":
    raise SystemExit(main())
