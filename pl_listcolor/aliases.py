"""The import paths of earlier releases, which programs and pickles still name.

A name that is in none of its module's successors was internal. A pickle may hold one inside a
layout or a search, which rebuild themselves from their arguments, so it opens as a :class:`Relic`.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "coding": ["encoding.coding"],
    "numbering": ["encoding.numbering"],
    "devices.blueprint": [],
    "devices.target": ["devices.options", "devices.source"],
    "search.best": ["search.results"],
    "search.counting": ["search.results", "search.count"],
    "search.fewest": ["search.fewest_colors"],
    "search.loop": ["search.solve"],
    "search.minimum": ["search.minimize"],
    "search.rehearsal": ["search.results", "search.dry_run"],
    "search.result": ["search.results"],
    "search.runner": [],
    "search.training": ["search.train_weights"],
    "search.wrapper": ["search.grover_search"],
    "synthesis.conjunction": [],
    "synthesis.overlap": [],
    "synthesis.phases": ["synthesis.amplification"],
    "synthesis.reduction": ["synthesis.oracle.reduction"],
    "templates.resources": ["export.resources"],
}
"""Each former module, and those that now hold its public names."""

RENAMED = {"Cost": "GateCounts"}


class Relic:
    """Stands in for an internal class of an earlier release, and keeps what the pickle gives it."""

    fields: tuple[Any, ...]

    def __new__(cls, *fields: Any) -> "Relic":
        relic = super().__new__(cls)
        relic.fields = fields
        return relic

    def _open(self) -> None:
        """A pickled search holds this method of its backend."""


def former_name(successors: list[str], name: str) -> Any:
    """What a former module answers for ``name``."""
    for successor in successors:
        module = import_module(f"{__package__}.{successor}")
        if hasattr(module, current := RENAMED.get(name, name)) and not name.startswith("__"):
            return getattr(module, current)
    if name[0].isupper():
        return Relic
    raise AttributeError(name)


class _FormerModules:
    """An import hook. It is asked last, and answers only for the names in ``MOVED``."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        ours = name.startswith(f"{__package__}.") and name.partition(".")[2] in MOVED
        return ModuleSpec(name, self) if ours else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave that to Python."""

    def exec_module(self, module: ModuleType) -> None:
        successors = MOVED[module.__name__.partition(".")[2]]
        vars(module)["__getattr__"] = lambda name: former_name(successors, name)


def install() -> None:
    """Make the former modules importable."""
    sys.meta_path.append(_FormerModules())  # type: ignore[arg-type]
