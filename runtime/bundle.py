"""Open a bundle and read its files."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path

from runtime.manifest import Manifest

MANIFEST = "manifest.json"


@dataclass(frozen=True)
class Bundle:
    path: Path
    manifest: Manifest
    digest: str  # SHA-256 of the manifest, which holds every other file's hash

    def read(self, name: str) -> str:
        """The text of a file that the manifest lists."""
        return (self.path / name).read_text(encoding="utf-8")


def open_bundle(path: str | Path, *, check_hashes: bool = True) -> Bundle:
    raw = (Path(path) / MANIFEST).read_bytes()
    return Bundle(Path(path), Manifest.from_json(json.loads(raw)), hashlib.sha256(raw).hexdigest())
