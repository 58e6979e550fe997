"""The complete programs, a module each. Their gates are in `templates/programs`."""
