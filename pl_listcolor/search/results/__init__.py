"""What the entry points return."""

from .best import Best, Improvement
from .run import Result, Round, Run, Status

__all__ = ["Best", "Improvement", "Result", "Round", "Run", "Status"]
