"""Keep two processes from writing to one folder."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from runtime.errors import InputError

LOCK = ".lock"


@contextmanager
def locked(folder: Path, busy: str, *, passing: bool = False) -> Iterator[None]:
    """Hold the folder's lock, or raise an `InputError` that says `busy`.

    SQLite's lock works on every platform, and goes when its process does. A `passing` lock leaves no file behind, and
    is done without on a file system that has no locks.
    """
    file = folder / LOCK
    if file.is_symlink():
        raise InputError(f"{file}: this is a symbolic link, and nothing is written through one. Remove it.")
    if not file.exists():  # Closing the file would release a lock that this process holds on it.
        file.touch()
    before = _identity(file)
    with closing(sqlite3.connect(file, timeout=0, isolation_level=None)) as lock:
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            if "locked" in str(error):
                raise InputError(busy) from None
            if not passing:
                raise InputError(f"{folder} cannot be locked: {error}. Give another folder with -o.") from None
        if _identity(file) != before:  # The last holder removed it meanwhile, so this lock keeps nobody out.
            raise InputError(busy)
        try:
            yield
        finally:
            if passing:
                _remove(file, lock)


def _identity(file: Path) -> int | None:
    try:
        return file.stat().st_ino
    except FileNotFoundError:
        return None


def _remove(file: Path, lock: sqlite3.Connection) -> None:
    try:
        file.unlink(missing_ok=True)
    except PermissionError:  # Windows removes no open file, which also protects the next holder.
        lock.close()
        with suppress(OSError):
            file.unlink()
