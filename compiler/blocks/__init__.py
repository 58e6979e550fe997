"""Building blocks: small gates that the oracles call, and that get no file of their own."""
