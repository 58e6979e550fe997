"""Jinja templates: one per oracle, plus the programs."""
