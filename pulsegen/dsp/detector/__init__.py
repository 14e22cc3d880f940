"""The stages of the beat detector. Each mirrors its header in the library, name for name and bit for bit."""
