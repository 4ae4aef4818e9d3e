"""The ``pl-listcolor`` command."""

from .commands import main

__all__ = ["main"]
