"""Write a bundle over an older one, touching only files that a build wrote.

The whole bundle is first written to a hidden folder. Only then are its files renamed into place, the manifest last.
An error among those renames undoes them. If the process dies among them, the next build finishes them.
"""

import hashlib
import json
import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from runtime.bundle.checks import manifest_fault
from runtime.bundle.manifest import Manifest
from runtime.bundle.paths import MANIFEST, STAGING, file_hash, first_link, is_safe_path
from runtime.errors import InputError
from runtime.support.files import atomic_writer, json_text, write_json
from runtime.support.lock import locked
from runtime.support.strict_json import brief, read_json

Files = Iterable[tuple[str, Iterable[str]]]
ManifestMaker = Callable[[dict[str, str]], Manifest]

_ELSEWHERE = "Move it away, or choose another folder with -o."
_SMALLER = "A larger epsilon or loss unit, or fewer groups, gives a smaller job."


def write_bundle(folder: Path, files: Files, manifest: ManifestMaker) -> None:
    """Stream `files`, as (relative path, text chunks), into `folder`. `manifest` is given their SHA-256 hashes."""
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{folder}: this is a file, and a bundle is a folder. {_ELSEWHERE}")
    staging = folder / STAGING
    with _claimed(folder):
        _listed_files(folder)  # Refuse a foreign folder before the slow part.
        _refuse_links(folder, STAGING)
        if (staging / "new" / MANIFEST).exists():
            with suppress(InputError):
                _install(folder, staging)
        shutil.rmtree(staging, ignore_errors=True)
        try:
            hashes = {}
            for name, chunks in _checked(files):
                with atomic_writer(staging / "new" / name) as stream:
                    hashes[name] = _text_hash(chunks, stream.write)
            data = json.loads(json.dumps(manifest(hashes).to_json()))
            if fault := manifest_fault(data):
                raise InputError(f"{folder}: the runtime would refuse this bundle's manifest: {fault}. {_SMALLER}")
            write_json(staging / "new" / MANIFEST, data)
            _install(folder, staging)
        finally:
            shutil.rmtree(staging, ignore_errors=True)


def stale_files(folder: Path, files: Files, manifest: ManifestMaker) -> list[str]:
    """The paths that a build would add, change or remove. Writes nothing."""
    hashes = {name: _text_hash(chunks) for name, chunks in _checked(files)}
    wanted = {**hashes, MANIFEST: _text_hash([json_text(manifest(dict(hashes)).to_json())])}
    stale = [name for name, digest in wanted.items() if not _holds(folder, name, digest)]
    with suppress(InputError):
        stale += _obsolete(folder, _listed_files(folder), wanted)
    return sorted(stale)


def _checked(files: Files) -> Files:
    seen = set()
    for name, chunks in files:
        if not is_safe_path(name) or name.lower() in seen:
            raise ValueError(f"{name!r} is repeated, or is not a path that a bundle may hold")
        seen.add(name.lower())
        yield name, chunks


def _text_hash(chunks: Iterable[str], write: Callable[[str], int] = len) -> str:
    digest = hashlib.sha256()
    for chunk in [chunks] if isinstance(chunks, str) else chunks:
        digest.update(chunk.encode())
        write(chunk)
    return digest.hexdigest()


def _holds(folder: Path, name: str, digest: str) -> bool:
    return not first_link(folder, name) and (folder / name).is_file() and file_hash(folder / name) == digest


def _obsolete(folder: Path, old: Mapping[str, str], new: Mapping[str, str]) -> list[str]:
    """Files that only the old bundle has. One that was edited since holds someone's work, and stays."""
    return [name for name, digest in old.items() if name not in new and _holds(folder, name, digest)]


def _listed_files(folder: Path) -> dict[str, str]:
    """What the folder's manifest says that a build wrote, whichever version built it."""
    path = folder / MANIFEST
    if not os.path.lexists(path):
        return {}
    _refuse_links(folder, MANIFEST)
    fix = "Build cannot tell which files are its own. Delete the old bundle, or choose another folder with -o."
    data, _ = read_json(path, fix)
    kinds = {"format": int, "files": dict, "jobs": list, "queries": dict}
    if not isinstance(data, dict) or not all(isinstance(data.get(key), kind) for key, kind in kinds.items()):
        raise InputError(f"{path}: this is not a bundle's manifest, and build will not overwrite it. {_ELSEWHERE}")
    for name in data["files"]:
        if not is_safe_path(name):
            raise InputError(f"{path}: the file {brief(name)} is not a plain path inside the bundle. {fix}")
    return dict(data["files"])


def _refuse_links(folder: Path, name: str) -> None:
    if link := first_link(folder, name):
        raise InputError(f"{link}: this is a symbolic link, and build will not write through it. {_ELSEWHERE}")


def _install(folder: Path, staging: Path) -> None:
    """Move the staged bundle into place. Repeating this after an interruption moves what is left."""
    source, aside = staging / "new", staging / "old"
    old, new = _listed_files(folder), _listed_files(source)
    moves = [(folder / name, aside / name) for name in _obsolete(folder, old, new)]
    for name, digest in new.items():
        target = folder / name
        _refuse_links(folder, name)
        if not (source / name).exists() or _holds(folder, name, digest):
            continue
        if target.exists():
            if name not in old or not target.is_file():
                raise InputError(f"{target}: no build wrote this, so build will not overwrite it. {_ELSEWHERE}")
            moves.append((target, aside / name))
        moves.append((source / name, target))
    _move_all([*moves, (source / MANIFEST, folder / MANIFEST)])


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    for _, target in moves:
        target.parent.mkdir(parents=True, exist_ok=True)
    started = []
    try:
        for source, target in moves:
            started.append((source, target))
            os.replace(source, target)
    except BaseException:
        if moves[-1][0].exists():  # Otherwise the manifest has moved, and the new bundle is whole.
            for source, target in reversed(started):
                if not source.exists():
                    os.replace(target, source)
        raise


@contextmanager
def _claimed(folder: Path) -> Iterator[None]:
    """Make the folder, keep other builds out of it, and remove it again if it is new and stays empty."""
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with locked(
            folder, f"{folder}: another build is writing here. Wait for it, or choose another -o.", passing=True
        ):
            yield
    finally:
        if is_new and not any(folder.iterdir()):
            folder.rmdir()
