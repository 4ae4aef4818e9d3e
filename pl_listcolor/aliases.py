"""The import paths of earlier releases, which programs and pickles still name."""

import sys
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_RELIC = None

MOVED: dict[str, dict[str | None, str]] = {
    "coding": {"encoding.coding": "Coding"},
    "numbering": {"encoding.numbering": "Edge Numbering neighbor_sets"},
    "devices.blueprint": {_RELIC: "Blueprint"},
    "devices.exact.measure": {_RELIC: "Factor Measure"},
    "devices.target": {
        "devices.noise": "ErrorRates",
        "devices.options": "BraketOptions DeviceOptions",
        "devices.source": "Source",
        _RELIC: "Binding Forecast Spending Target",
    },
    "search.best": {"search.results": "Best Improvement Result"},
    "search.counting": {"search.count": "count", "search.results": "Count Run Status"},
    "search.fewest": {"search.fewest_colors": "fewest_colors", "search.results": "Best Status"},
    "search.loop": {
        "search.engine.verdicts": "advise_parents how_to_see_the_circuit none_exists nothing_found",
        "search.results": "Result Status",
        "search.solve": "solve",
    },
    "search.minimum": {"search.minimize": "minimize", "search.results": "Best Improvement Status"},
    "search.rehearsal": {"search.dry_run": "dry_run", "search.results": "DryRun PlannedTask"},
    "search.result": {"search.results": "Result Round Run Status TrainingCost"},
    "search.runner": {_RELIC: "Runner Tally"},
    "search.training": {
        "search.results": "TrainingCost",
        "search.train_weights": "TrainedWeights WEIGHTS_VERSION train_weights",
    },
    "search.wrapper": {
        "search.grover_search": "GroverSearch MAX_DISTRIBUTION",
        "support.checks": "chosen_seed",
        "synthesis.amplification": "solution_fraction",
        _RELIC: "Tally",
    },
    "synthesis.conjunction": {_RELIC: "Check Conjunction Merge Shape"},
    "synthesis.overlap": {_RELIC: "Overlap"},
    "synthesis.phases": {
        "synthesis.amplification": (
            "Amplification MAX_PHASED_ITERATIONS arithmetic best_iterations fixed_point "
            "least_angle phase_matched success_after"
        )
    },
    "synthesis.reduction": {
        "synthesis.oracle.reduction": (
            "Controls MAX_EXACT_BITS MAX_NODES METHODS OracleReduction affordable check_method "
            "circuit_list oracle_reduction reduce_overlap require_circuit_list"
        )
    },
    "templates.resources": {"export.resources": "Cost Resources search_resources"},
}
"""For each former module, the modules that now hold its names.

The names under ``_RELIC`` were internal classes. A pickle may hold one inside a layout, a search or
an emulator, all of which rebuild themselves from their arguments, so it opens as a :class:`Relic`.
"""

RENAMED = {"Cost": "GateCounts"}


class Relic:
    """This stands in for an internal class of an earlier release, and keeps what a pickle gives
    it.
    """

    fields: tuple[Any, ...]

    def __new__(cls, *fields: Any) -> "Relic":
        relic = super().__new__(cls)
        relic.fields = fields
        return relic

    def _open(self) -> None:
        """Do nothing. A pickled search holds this method of its backend."""


def _former_name(former_module: str, name: str) -> Any:
    for successor, names in MOVED[former_module].items():
        if name not in names.split():
            continue
        if successor is _RELIC:
            return Relic
        module = import_module(f"{__package__}.{successor}")
        return getattr(module, RENAMED.get(name, name))
    raise AttributeError(f"module '{__package__}.{former_module}' has no attribute {name!r}")


class _FormerModules:
    """This import hook is asked last, and answers only for the modules in ``MOVED``."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        package, _dot, module = name.partition(".")
        if package != __package__ or module not in MOVED:
            return None
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave that to Python."""

    def exec_module(self, module: ModuleType) -> None:
        former_module = module.__name__.removeprefix(f"{__package__}.")
        vars(module)["__getattr__"] = partial(_former_name, former_module)


def install() -> None:
    """Make the former modules importable."""
    sys.meta_path.append(_FormerModules())  # type: ignore[arg-type]
