"""Text into a table."""
