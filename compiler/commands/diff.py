import argparse

from compiler.diff import diff
from compiler.diff.text import to_text
from runtime.support.cli import Output
from runtime.support.console import to_stderr


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("old", metavar="OLD", help="the bundle before the change")
    parser.add_argument("new", metavar="NEW", help="the bundle after it")
    parser.add_argument("--exit-code", action="store_true", help="exit with 1 if the bundles differ")


def execute(args: argparse.Namespace) -> Output:
    found = diff(args.old, args.new, progress=to_stderr)
    return Output(to_text(found), found.to_json(), status=int(args.exit_code and not found.identical))
