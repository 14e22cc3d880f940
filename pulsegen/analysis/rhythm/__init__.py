"""What the intervals between beats tell: which to trust, how they vary, and how fast the breaths come."""
