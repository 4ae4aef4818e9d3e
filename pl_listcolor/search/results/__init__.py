"""What the entry points return. These are values, and import no algorithm."""

from .best import Best, Improvement
from .counted import Count
from .estimated import Estimate
from .found import Result, TrainingCost, Window
from .planned import DryRun, PlannedTask
from .run import Round, Run, Status

__all__ = [
    "Best",
    "Count",
    "DryRun",
    "Estimate",
    "Improvement",
    "PlannedTask",
    "Result",
    "Round",
    "Run",
    "Status",
    "TrainingCost",
    "Window",
]
