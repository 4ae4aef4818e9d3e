"""Stored pickles name this path. The code is in :mod:`.dry_run`."""

from .dry_run import DryRun, PlannedTask, dry_run

__all__ = ["DryRun", "PlannedTask", "dry_run"]
