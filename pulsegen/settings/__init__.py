"""Reads and validates the settings file and the flags into one frozen value."""
