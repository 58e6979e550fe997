"""What changed between two bundles, in a reviewer's terms."""

from compiler.diff.compare import BundleDiff, diff

__all__ = ["BundleDiff", "diff"]
