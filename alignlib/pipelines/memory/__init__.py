"""From aligned pairs to a translation memory."""
