"""A folder for each job, and `stages` for what they share. Each is written once, for any engine."""
