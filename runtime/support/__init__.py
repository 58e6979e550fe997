"""Helpers that know nothing of credit or circuits: arrays, files, locks and the terminal."""
