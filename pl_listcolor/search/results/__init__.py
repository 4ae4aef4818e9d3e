"""What the entry points return. These are values, and import no algorithm."""

from .amplified import Amplified
from .best import Best, Improvement
from .counted import Count
from .estimated import Estimate
from .evidence import Evidence
from .found import Result, TrainingCost, Window
from .planned import DryRun, PlannedTask
from .round import Round
from .run import Run, Status

__all__ = [
    "Amplified",
    "Best",
    "Count",
    "DryRun",
    "Estimate",
    "Evidence",
    "Improvement",
    "PlannedTask",
    "Result",
    "Round",
    "Run",
    "Status",
    "TrainingCost",
    "Window",
]
