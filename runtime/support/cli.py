"""The command-line frame shared by `tailshare`, `python -m compiler` and `python -m runtime`."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from runtime.errors import TailshareError
from runtime.support.console import to_stderr
from runtime.support.files import json_text
from runtime.support.hints import invoked_as
from runtime.version import __version__


@dataclass(frozen=True)
class Output:
    """What a subcommand answers: `text` for people, `data` for `--json`, and the exit status."""

    text: str
    data: Mapping[str, Any]
    status: int = 0


def main(package: str, description: str, commands: Mapping[str, str], argv: Sequence[str] | None = None) -> int:
    """Run a subcommand: a module in `package.commands` with `add_arguments(parser)` and `execute(args)`."""
    return dispatch(f"python -m {package}", description, {package: commands}, argv)


def dispatch(
    program: str, description: str, packages: Mapping[str, Mapping[str, str]], argv: Sequence[str] | None
) -> int:
    """As `main`, for the commands of several packages."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog=program, description=description)
    parser.add_argument("--version", action="version", version=f"tailshare {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    with invoked_as(program):
        for package, commands in packages.items():
            for name, summary in commands.items():
                subparser = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
                if words[:1] == [name]:  # Import the chosen command alone: some need slow libraries.
                    _load(f"{package}.commands.{name}", subparser)
        if not words:
            parser.print_help(sys.stderr)
            raise SystemExit(2)
        return _execute(parser.parse_args(words))


def _load(name: str, parser: argparse.ArgumentParser) -> None:
    module = importlib.import_module(name)
    module.add_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object instead of a table")
    parser.set_defaults(execute=module.execute)


def _execute(args: argparse.Namespace) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        output: Output = args.execute(args)
        print(json_text(output.data) if args.json else output.text + "\n", end="", flush=True)
    except TailshareError as error:
        to_stderr(f"error: {error}")
        return error.exit_status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        to_stderr(f"error: {place}{error.strerror or error}. Check the path, its permissions and the free space.")
        return 2
    except KeyboardInterrupt:
        to_stderr("interrupted")
        return 130
    return output.status
