"""Tokenising and normalising."""
