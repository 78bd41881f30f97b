"""Word alignment methods. They take arrays and give arrays."""
