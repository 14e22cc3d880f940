"""A result into tables and files."""
