"""Grover search for graph list coloring in PennyLane.

Names are imported on first use, so that ``pl-listcolor --help`` need not wait for JAX and
PennyLane.
"""

import lazy_loader

from . import aliases

__version__ = "0.3.0"

aliases.install()
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
