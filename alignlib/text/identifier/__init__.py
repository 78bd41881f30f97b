"""Which language a text is in, by the model of py3langid."""
