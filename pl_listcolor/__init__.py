"""Grover search for graph list coloring in PennyLane.

Names are imported on first use, so that ``pl-listcolor --help`` need not wait for JAX and PennyLane.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import aliases

if TYPE_CHECKING:
    from . import applications as applications
    from . import plot as plot
    from .devices.noise import ErrorRates as ErrorRates
    from .errors import BudgetError as BudgetError
    from .errors import InputError as InputError
    from .errors import LimitError as LimitError
    from .errors import ListColorError as ListColorError
    from .errors import RemoteError as RemoteError
    from .formats import read as read
    from .layout import Layout as Layout
    from .problem import Problem as Problem
    from .search.count import Count as Count
    from .search.count import count as count
    from .search.dry_run import dry_run as dry_run
    from .search.fewest_colors import fewest_colors as fewest_colors
    from .search.grover_search import GroverSearch as GroverSearch
    from .search.minimize import minimize as minimize
    from .search.results.run import Result as Result
    from .search.results.run import Status as Status
    from .search.solve import solve as solve
    from .search.train_weights import TrainedWeights as TrainedWeights
    from .search.train_weights import train_weights as train_weights
    from .synthesis.amplification import Amplification as Amplification
    from .synthesis.oracle.reduction import oracle_reduction as oracle_reduction
    from .templates.diffusion import ColoringDiffusion as ColoringDiffusion
    from .templates.edge_oracle import EdgeOracle as EdgeOracle
    from .templates.grover import ColoringGrover as ColoringGrover
    from .templates.hamiltonian import conflict_hamiltonian as conflict_hamiltonian
    from .templates.list_superposition import ListSuperposition as ListSuperposition
    from .templates.oracle import ColoringOracle as ColoringOracle
    from .templates.projector import ProperProjector as ProperProjector
    from .templates.superposition import ColoringSuperposition as ColoringSuperposition

__version__ = "0.1.0"

aliases.install()

_HOMES = {
    "Problem": "problem",
    "read": "formats",
    "solve": "search.solve",
    "minimize": "search.minimize",
    "fewest_colors": "search.fewest_colors",
    "Result": "search.results.run",
    "Status": "search.results.run",
    "count": "search.count",
    "Count": "search.count",
    "dry_run": "search.dry_run",
    "train_weights": "search.train_weights",
    "TrainedWeights": "search.train_weights",
    "GroverSearch": "search.grover_search",
    "Amplification": "synthesis.amplification",
    "Layout": "layout",
    "ListSuperposition": "templates.list_superposition",
    "EdgeOracle": "templates.edge_oracle",
    "ColoringSuperposition": "templates.superposition",
    "ColoringOracle": "templates.oracle",
    "ColoringDiffusion": "templates.diffusion",
    "ColoringGrover": "templates.grover",
    "ProperProjector": "templates.projector",
    "conflict_hamiltonian": "templates.hamiltonian",
    "oracle_reduction": "synthesis.oracle.reduction",
    "ErrorRates": "devices.noise",
    "ListColorError": "errors",
    "InputError": "errors",
    "LimitError": "errors",
    "BudgetError": "errors",
    "RemoteError": "errors",
}
_MODULES = ("applications", "plot")

__all__ = [*_HOMES, *_MODULES]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f".{name}", __name__)
    if name in _HOMES:
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
