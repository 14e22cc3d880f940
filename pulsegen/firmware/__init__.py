"""Boards, the timing and serial budget, and the rendering of the sketch."""
