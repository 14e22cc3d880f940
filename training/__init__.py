"""Trains the detector's judge. docs/training.md has the method."""
