"""The folder that an export fills. Files appear once all are whole, and only an earlier export's are replaced."""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from runtime.bundle import Bundle
from runtime.bundle.paths import file_hash
from runtime.errors import InputError
from runtime.export.sheet import LABEL, PROGRAM_SUFFIXES, SHEET_JSON, SHEET_TEXT, bundle_id, counts_files, read_sheet
from runtime.support.lock import locked

_SCRATCH = re.compile(r"\.export-[a-z0-9_]{8}")
_ELSEWHERE = "or give another folder with -o."


@contextmanager
def staged(folder: Path, bundle: Bundle, names: list[str]) -> Iterator[Path]:
    """Yield a scratch folder for `names` and the two sheets, and move them into `folder` if the block finishes."""
    _earlier_files(folder, bundle, names)
    created = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    busy = f"another export is writing to {folder}. Wait for it, {_ELSEWHERE}"
    try:
        with locked(folder, busy, passing=True), _scratch(folder) as scratch:
            yield scratch
            # In this order sheet.json accounts for every file at every moment, so a killed export can be redone.
            for path in _earlier_files(folder, bundle, names):
                path.unlink()
            for name in (SHEET_JSON, *names, SHEET_TEXT):
                os.replace(scratch / name, folder / name)
    finally:
        for path in created:
            with suppress(OSError):  # It is not empty if the export succeeded.
                path.rmdir()


@contextmanager
def _scratch(folder: Path) -> Iterator[Path]:
    """First removes those of killed exports: their programs may be another book's, and would go out with this one."""
    for path in folder.iterdir():
        if _SCRATCH.fullmatch(path.name) and path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
    with tempfile.TemporaryDirectory(prefix=".export-", dir=folder) as scratch:
        yield Path(scratch)


def write_chunks(path: Path, chunks: Iterable[str]) -> str:
    """Write a file piece by piece, and return its SHA-256."""
    digest = hashlib.sha256()
    with path.open("xb") as stream:
        for chunk in map(str.encode, chunks):
            stream.write(chunk)
            digest.update(chunk)
    return digest.hexdigest()


def _earlier_files(folder: Path, bundle: Bundle, names: list[str]) -> list[Path]:
    """The unchanged files of an earlier export. Refuses a folder where anything else would be lost or confused."""
    if folder.resolve().is_relative_to(bundle.path.resolve()):
        raise InputError(f"{folder} lies inside the bundle. Give another folder with -o.")
    if not folder.exists():
        return []
    if not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder with -o.")
    sheet = read_sheet(folder)
    if sheet and sheet.bundle != bundle_id(bundle) and (counts := counts_files(folder)):
        raise InputError(
            f"{folder} holds the export of another bundle, and {counts[0].name} could be taken for counts of this "
            f"one. Move the counts away, {_ELSEWHERE}"
        )
    listed = sheet.files if sheet else {}
    earlier = []
    for path in sorted(folder.iterdir(), key=lambda path: path.name != SHEET_TEXT):
        if path.name in listed and path.is_file() and not path.is_symlink() and file_hash(path) == listed[path.name]:
            earlier.append(path)
        elif path.name in listed:
            raise InputError(f"{path} has changed since it was exported. Move it away, {_ELSEWHERE}")
        elif path.name in (*names, SHEET_TEXT):
            raise InputError(f"{path} exists, and no export wrote it. Move it away, {_ELSEWHERE}")
        elif _exported_from(path) not in (None, bundle_id(bundle)):
            raise InputError(
                f"{path} is a job of another bundle, and would reach the vendor with these. Move it away, {_ELSEWHERE}"
            )
    return earlier


def _exported_from(path: Path) -> str | None:
    """The bundle named at the top of an exported job."""
    if path.suffix not in PROGRAM_SUFFIXES or not path.is_file():
        return None
    with path.open("rb") as stream:
        label = LABEL.search(stream.read(100).decode(errors="replace"))
    return label[1] if label else None
