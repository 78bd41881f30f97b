"""The glossary, and checking a corpus against one."""
