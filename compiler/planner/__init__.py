"""Turn epsilon and delta into amplification length, rounds, steps and shots."""
