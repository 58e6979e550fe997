from collections.abc import Sequence

from runtime.support import cli

COMMANDS = {
    "build": "Write a portfolio's quantum programs as a bundle of OpenQASM 3 files.",
    "reference": "Compute the risk figures classically, exactly or by Monte Carlo.",
    "resources": "Count qubits, gates and queries, and compare with classical Monte Carlo.",
    "verify": "Check a bundle's QASM against the portfolio's model.",
    "diff": "Say what changed between two bundles.",
}


def main(argv: Sequence[str] | None = None) -> int:
    return cli.main("compiler", "Compile a credit portfolio into quantum programs.", COMMANDS, argv)


if __name__ == "__main__":
    raise SystemExit(main())
