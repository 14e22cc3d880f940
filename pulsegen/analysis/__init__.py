"""Beats, heart rate and signal quality of a capture or recording."""
