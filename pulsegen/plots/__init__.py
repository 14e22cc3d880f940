"""Figures and the live view."""
