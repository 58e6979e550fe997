"""Simulators and devices behind one protocol. Other packages add theirs as `tailshare.backends` entry points."""

from runtime.backends.protocol import Backend, BackendError, JobFailed, RemoteBackend, Size
from runtime.backends.registry import open_backend

__all__ = ["Backend", "BackendError", "JobFailed", "RemoteBackend", "Size", "open_backend"]
