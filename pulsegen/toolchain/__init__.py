"""Drives PlatformIO, on the registry's packages or the system's."""
