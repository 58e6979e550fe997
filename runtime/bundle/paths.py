"""Which paths a bundle may hold, and their hashes."""

import hashlib
import re
from pathlib import Path

MANIFEST = "manifest.json"
STAGING = ".unfinished-build"

_NAME = re.compile(r"[A-Za-z0-9_](?:[A-Za-z0-9_.+-]{0,118}[A-Za-z0-9_])?")
_WINDOWS_DEVICE = re.compile(r"(?:con|prn|aux|nul|com\d|lpt\d)(?:\..*)?", re.IGNORECASE)


def is_safe_name(name: str) -> bool:
    """Whether `name` is a plain file name on Linux, macOS and Windows alike."""
    return bool(_NAME.fullmatch(name)) and not _WINDOWS_DEVICE.fullmatch(name)


def is_safe_path(name: str) -> bool:
    parts = name.split("/")
    return len(parts) <= 4 and all(map(is_safe_name, parts)) and name.lower() != MANIFEST


def first_link(folder: Path, name: str) -> Path | None:
    """The first symbolic link on the way from `folder` to its file `name`."""
    for part in name.split("/"):
        folder = folder / part
        if folder.is_symlink():
            return folder
    return None


def file_hash(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
