"""The ``pl-listcolor`` command."""

from .arguments import parser
from .commands import main

__all__ = ["main", "parser"]
