"""All that differs between boards, with a module for each family. catalogue.py lists the models."""
