"""File formats, by purpose. The modules here serve several of them."""
