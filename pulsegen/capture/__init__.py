"""The serial format, and all that follows from a capture's lines, for the live port and a file alike."""
