"""The serial format: what a line means, for the firmware, the live port and the readers alike."""
