"""Write a bundle's jobs in the forms that vendors take."""

from runtime.export.handoff import export, export_text
from runtime.export.sheet import Sheet, SheetJob
from runtime.export.targets import TARGETS

__all__ = ["TARGETS", "Sheet", "SheetJob", "export", "export_text"]
