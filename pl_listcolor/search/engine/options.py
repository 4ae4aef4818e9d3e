"""The arguments that the entry points share, checked in one place."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from ...devices.options import DeviceOptions
from ...errors import InputError
from ...start.distribution import Weights
from ...start.spec import StartSpec, require_no_weights
from ...support.advice import on_the_command_line, spelled
from ...support.checks import amount, probability, whole_number
from ...synthesis.strategies import checked_strategy
from .callbacks import Callback


@dataclass
class Options:
    """The checked arguments of one call, each as :func:`solve` describes it.

    An entry point that lacks an argument gets the default given here.
    """

    device: Any = "auto"
    seed: Any = None
    presolve: bool | str | Iterable[str] = True
    strategy: str | None = None
    max_wires: int | None = None
    start: StartSpec = field(default_factory=StartSpec)
    windows: bool | None = None
    shots: int | None = None
    miss_probability: float = 1e-3
    max_queries: int | None = None
    max_seconds: float | None = None
    cost_grid: Any = None
    weights: Weights | None = None
    solutions: int | None = None
    exact: bool = False
    min_fraction: float | None = None
    success: float = 0.99
    callback: Callback | None = None
    progress: bool | None = None
    device_options: DeviceOptions = field(default_factory=DeviceOptions)

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "Options":
        """Pick the options from an entry point's ``locals()``."""
        given = {each.name: arguments[each.name] for each in fields(cls) if each.name in arguments}
        start = StartSpec(arguments["parents"], arguments["lookahead"], arguments["coins"])
        return cls(**given, start=start, device_options=arguments["options"])

    def __post_init__(self) -> None:
        if self.seed is not None:
            self.seed = whole_number("seed", self.seed)
        self._check_start()
        self._check_numbers()
        self._check_hints()

    @property
    def hinted(self) -> bool:
        """Whether the user has said something about the number of colorings."""
        return self.solutions is not None or self.min_fraction is not None

    def _check_start(self) -> None:
        checked_strategy(self.strategy or "gates")
        self.start.require_strategy(self.strategy)
        require_no_weights(self.start.coins, self.weights)
        if self.solutions is not None:
            self.start.require_uniform(spelled("solutions"))

    def _check_numbers(self) -> None:
        self.miss_probability = probability("miss_probability", self.miss_probability)
        self.success = probability("success", self.success)
        if self.shots is not None:
            self.shots = whole_number("shots", self.shots, 1)
        if self.max_queries is not None:
            self.max_queries = whole_number("max_queries", self.max_queries)
        if self.max_seconds is not None:
            self.max_seconds = amount("max_seconds", self.max_seconds)
        if self.min_fraction is not None:
            self.min_fraction = probability("min_fraction", self.min_fraction, allow_one=True)

    def _check_hints(self) -> None:
        hints = (self.weights, self.solutions, self.min_fraction)
        if sum(hint is not None for hint in hints) > 1:
            weights = "--train" if on_the_command_line() else "weights"
            raise InputError(
                f"give only one of {weights}, {spelled('solutions')} and {spelled('min_fraction')}"
            )
        if not isinstance(self.windows, bool | None):
            raise InputError(f"windows must be True, False or None, not {self.windows!r}")
        if self.windows and self.hinted:
            hint = spelled("min_fraction" if self.solutions is None else "solutions")
            raise InputError(
                f"{hint} describes the whole problem and not a window: "
                f"give it or {spelled('windows')}"
            )
        if self.exact and self.solutions is None:
            raise InputError(
                f"exact search needs the number of solutions: give {spelled('solutions')}"
            )
