"""The simulated chip, its sensor, and the virtual board."""
