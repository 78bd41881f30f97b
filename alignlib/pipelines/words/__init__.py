"""The jobs that train word models and align with them."""
