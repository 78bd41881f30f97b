"""The stages that several jobs share: reading, tokenising, training and linking."""
