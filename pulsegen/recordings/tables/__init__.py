"""A Table into a Series, whatever format it came from: which column is the clock, which the pulse, and their times."""
