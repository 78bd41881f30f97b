"""What users take away: a writer per format, and its reader where such files come back."""
