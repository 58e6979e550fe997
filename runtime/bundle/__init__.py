"""The bundle's format: its manifest, and reading and writing its folder. `docs/bundle.md` describes it."""

from runtime.bundle.paths import MANIFEST
from runtime.bundle.reader import Bundle, open_bundle

__all__ = ["MANIFEST", "Bundle", "open_bundle"]
