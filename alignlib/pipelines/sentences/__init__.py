"""From documents to sentence pairs."""
