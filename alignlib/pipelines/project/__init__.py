"""The `project` job."""
