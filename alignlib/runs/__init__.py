"""A run's folder, manifest, ledger, checkpoints, commit and progress."""
