"""Documents as users give them: a reader per format."""
