"""The serial format, ports, the recorder, and the readers of users' files."""
