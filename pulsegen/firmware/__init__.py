"""The checked plan, and the rendering of the sketch."""
