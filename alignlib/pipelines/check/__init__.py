"""The `check` job."""
