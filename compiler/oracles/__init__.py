"""One module per oracle: its registers, numbers and gate counts. The gates themselves are in `templates`."""
