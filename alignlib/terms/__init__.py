"""Terms and their translations, from word links."""
