"""The `symmetrize` job."""
