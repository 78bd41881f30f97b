"""PDF: from characters on pages to lines, to their reading order, to paragraphs."""
