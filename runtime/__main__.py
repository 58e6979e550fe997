from collections.abc import Sequence

from runtime.support import cli

COMMANDS = {
    "run": "Run a bundle on a simulator or device and print the estimates.",
    "export": "Write one file per job, and a sheet, for a hardware vendor.",
    "collect": "Decode the counts that a vendor returned.",
    "report": "Write a run as one HTML page or a CSV file.",
}


def main(argv: Sequence[str] | None = None) -> int:
    return cli.main("runtime", "Run compiled bundles and decode their measurements.", COMMANDS, argv)


if __name__ == "__main__":
    raise SystemExit(main())
