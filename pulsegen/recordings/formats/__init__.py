"""A reader for each format that is not simply a table or a capture."""
