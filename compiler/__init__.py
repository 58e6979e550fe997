"""Compile a credit portfolio into OpenQASM 3 programs."""
