"""The `export` job."""
