"""Stages that a release had, kept only so that code which imports them goes on working. Nothing here uses them."""
