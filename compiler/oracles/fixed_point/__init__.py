"""What the arithmetic oracles are put together with: fitted polynomials, and the chain from factor to angle."""
