"""The live port: finding ports, listening and recording."""
