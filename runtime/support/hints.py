"""Commands for the user to copy: named as the user invoked us, and quoted for any shell."""

import os
import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

INSTALLED = "tailshare"

_RUNTIME_COMMANDS = ("run", "export", "collect", "report")
_as_installed = ContextVar("as_installed", default=False)
_BARE = re.compile(r"[\w./:=+-]+")
# Between double quotes, one of sh, cmd and PowerShell gives each of these a meaning.
_ACTIVE = re.compile(r'["$`%!\\\u201c-\u201e]')


@contextmanager
def invoked_as(program: str) -> Iterator[None]:
    token = _as_installed.set(program == INSTALLED)
    try:
        yield
    finally:
        _as_installed.reset(token)


def command(name: str, *arguments: str | os.PathLike[str]) -> str:
    """`tailshare NAME ARGUMENTS`, or its `python -m` form. Give files and folders as paths."""
    package = "runtime" if name in _RUNTIME_COMMANDS else "compiler"
    program = INSTALLED if _as_installed.get() else f"python -m {package}"
    return " ".join([program, name, *map(quoted, arguments)])


def quoted(argument: str | os.PathLike[str], *, windows: bool = os.name == "nt") -> str:
    """One argument, in a form that sh, cmd and PowerShell all read. Where there is none, in sh's or PowerShell's."""
    word = os.fspath(argument)
    if not isinstance(argument, str):
        word = word.replace("\\", "/") if windows else word
        word = f"./{word}" if word.startswith("-") else word
    if _BARE.fullmatch(word):
        return word
    if not _ACTIVE.search(word):
        return f'"{word}"'
    return "'" + re.sub("['\u2018-\u201b]", r"\g<0>\g<0>", word) + "'" if windows else shlex.quote(word)
