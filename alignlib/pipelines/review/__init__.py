"""The `review` job."""
