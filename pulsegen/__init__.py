"""Arduino firmware for an optical pulse monitor. docs/reference.md describes the names in __init__.pyi."""

import lazy_loader

# Each name is loaded when it is first used, which spares most commands NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
