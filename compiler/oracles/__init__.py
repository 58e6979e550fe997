"""The paper's oracles, a module each: registers, numbers and gate counts. The gates are in `templates/oracles`."""
