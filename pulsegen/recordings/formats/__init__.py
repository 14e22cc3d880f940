"""A reader for each format that is not text. Each gives a Table."""
