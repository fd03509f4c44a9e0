"""Teaching material: lessons, examples and proofs, read from data files and checked against the engine."""
