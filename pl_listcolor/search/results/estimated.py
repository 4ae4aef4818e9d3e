"""What :func:`estimate` returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from numbers import Real
from os import PathLike
from typing import Any, Self

from ...devices.sampled.interval import LogProbability
from ...errors import InputError
from ...export.surface_code import REACTION_TIME, Machine, Workload, machine_for
from ...support.text import (
    duration,
    html_table,
    in_words,
    magnitude,
    plural,
    power_of_ten,
    printable,
    text_table,
)
from ...synthesis.primitives.rotations import T_GATES_PER_ROTATION
from ...tables.sources import dataframe
from .stored import read_json, require_numbers, stored_route, write_json

ESTIMATE_VERSION = 2
# Version 1 lacks these, or may lack them. Its time took no account of the T depth, and now does.
_ADDED_SINCE_VERSION_1 = {"route": (), "reaction_time": REACTION_TIME, "disputed": False}
_COUNTS = ("iterations", "wires", "t_gates", "rotations", "t_depth", "two_qubit_gates")
# Python refuses to read or write much longer integers, except in hexadecimal.
_LONGEST_IN_DECIMAL = 10**300
_HEADER = (
    "start",
    "p",
    "iterations",
    "wires",
    "T gates",
    "rotations",
    "T depth",
    "CNOTs",
    "time",
    "physical qubits",
)


@dataclass(frozen=True, repr=False)
class Estimate:
    """The cost of a search on an error-corrected quantum computer, under the strategy
    ``clifford_t``.

    The counts are those of the whole circuit at the first peak of success, summed over the parts
    that presolve leaves. If there is no coloring, or none is known, they are those of a search that
    ends with a miss probability of 0.001. They are None if no circuit could be built in the time or
    the memory at hand.

    Attributes:
        start: the start state's name.
        parents: its ``parents``: 0, a number, ``"all"``, or ``"given"`` for a mapping.
        lookahead: whether it has look-ahead.
        coins: whether it has coins.
        colorable: whether a proper coloring exists, or None if that is not known.
        log10_p: the logarithm of p, the chance that the start gives a proper coloring of every
            part; -inf if there is none, and None if nothing is known.
        interval: its least and greatest value, with 95% confidence.
        reliable: whether the interval can be trusted, because there were enough samples and other
            methods of sampling found no more.
        method: ``"exact"``, ``"particles"``, ``"completable drawings"``, ``"lower bound"`` or
            ``"unknown"``.
        iterations: the Grover iterations.
        wires: the logical qubits of the widest part.
        t_gates: the T gates, without those for rotations.
        rotations: the arbitrary rotations, each of which takes about 44 more.
        t_depth: the T gates on the longest path.
        two_qubit_gates: the CNOTs.
        t_rate: the T gates a second that the machine is taken to do.
        classical_seconds: what the SAT solver CaDiCaL took on the same parts. If
            ``classical_finished`` is False, it was stopped then.
        classical_finished: whether CaDiCaL came to an answer.
        presolve: what presolve did, in words.
        message: what else the reader should know.
        seed: repeats the sampling.
        route: the names of the stages that ran to find p from this start, in order.
        alternatives: every start that was priced, this one among them, with the cheapest first.
        reaction_time: the seconds that one layer of T gates is taken to last at least.
        disputed: whether two methods of sampling disagreed, so that the higher p was taken.
    """

    start: str
    parents: int | str
    lookahead: bool
    coins: bool
    colorable: bool | None
    log10_p: Any
    interval: tuple[float, float]
    reliable: bool
    method: str
    t_rate: float
    classical_seconds: float
    classical_finished: bool
    presolve: str
    seed: int
    iterations: Any = None
    wires: Any = None
    t_gates: Any = None
    rotations: Any = None
    t_depth: Any = None
    two_qubit_gates: Any = None
    message: str = ""
    alternatives: tuple["Estimate", ...] = ()
    route: tuple[str, ...] = ()
    reaction_time: float = REACTION_TIME
    disputed: bool = False

    @property
    def exact(self) -> bool:
        """Whether p was counted, and not sampled."""
        return self.method == "exact"

    @property
    def total_t_gates(self) -> Any:
        """The T gates, with 44 for each rotation. The cheapest start has the fewest."""
        return (
            None if self.t_gates is None else self.t_gates + T_GATES_PER_ROTATION * self.rotations
        )

    @property
    def log10_seconds(self) -> Any:
        """The logarithm of :attr:`seconds`, which stays finite where that does not."""
        if self.t_gates is None:
            return None
        return self._workload.log10_seconds(self.t_rate, self.reaction_time)

    @property
    def log10_classical_seconds(self) -> float:
        """The logarithm of ``classical_seconds``, which count as a microsecond at least."""
        return math.log10(max(self.classical_seconds, 1e-6))

    @property
    def seconds(self) -> Any:
        """The running time, which is that of the T gates at ``t_rate``, but no less than the T
        depth times ``reaction_time``.
        """
        if self.t_gates is None:
            return None
        if self.total_t_gates >= _LONGEST_IN_DECIMAL:
            return math.inf
        return max(self.total_t_gates / self.t_rate, self.t_depth * self.reaction_time)

    @property
    def code_distance(self) -> int | None:
        """The least distance of the surface code at which 99 runs in 100 have no error.

        Each physical gate is taken to fail once in 1,000 times. With no circuit it is None.
        """
        return self._machine.code_distance if self.wires else None

    @property
    def physical_qubits(self) -> int | None:
        """The qubits of the whole machine, for the wires, their routing and the factories."""
        return self._machine.physical_qubits if self.wires else self.wires

    @property
    def _workload(self) -> Workload:
        return Workload(self.wires, self.total_t_gates, self.t_depth)

    @property
    def _machine(self) -> Machine:
        return machine_for(self._workload, self.t_rate, self.reaction_time)

    def with_one_factory(self) -> Self:
        """Set ``t_rate`` to that of one factory, at the distance that this circuit needs.

        :meta private:
        """
        if not self.wires:
            return self
        return replace(self, t_rate=machine_for(self._workload, None, self.reaction_time).t_rate)

    @property
    def verdict(self) -> str:
        """Which would be faster, in a sentence."""
        if self.t_gates is None:
            return "no circuit was priced, so there is nothing to compare"
        if not self.wires:
            return (
                "presolve settles it classically, so there is nothing for a quantum computer to do"
            )
        if not self.iterations:
            return (
                "the classical side wins: the start alone succeeds often enough, and it is easy to "
                "draw classically"
            )
        lead = self.log10_seconds - self.log10_classical_seconds
        if not self.classical_finished and lead >= 0:
            return f"undecided: CaDiCaL was stopped after {duration(self.log10_classical_seconds)}"
        if lead >= 0 and self.method == "lower bound":
            return (
                f"the classical solver wins by a factor of up to {power_of_ten(lead)}, as far as p "
                "is known"
            )
        if lead >= 0:
            return f"the classical solver wins, by a factor of {power_of_ten(lead)}"
        return (
            f"Grover search would win by a factor of {power_of_ten(-lead)}, on a machine of "
            f"{in_words(self.physical_qubits)} physical qubits that nobody has today"
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes as data that JSON can hold.

        -inf becomes None, and a count past 1e300 becomes hexadecimal text.
        """
        data: dict[str, Any] = {"version": ESTIMATE_VERSION}
        data |= {each.name: getattr(self, each.name) for each in fields(self)}
        for name in _COUNTS:
            if data[name] is not None and data[name] >= _LONGEST_IN_DECIMAL:
                data[name] = hex(data[name])
        return data | {
            "log10_p": _finite(self.log10_p),
            "interval": [_finite(end) for end in self.interval],
            "exact": self.exact,
            "seconds": _finite(self.seconds),
            "physical_qubits": self.physical_qubits,
            "code_distance": self.code_distance,
            "verdict": self.verdict,
            "route": list(self.route),
            "alternatives": [other.to_dict() for other in self.alternatives],
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Undo :meth:`to_dict`.

        Raises:
            InputError: the data is of another kind or version, or damaged.
        """
        version = data.get("version") if isinstance(data, Mapping) else None
        if version not in (1, ESTIMATE_VERSION) or "log10_p" not in data:
            raise InputError(
                f"expected an estimate as to_dict gives it, of version 1 or {ESTIMATE_VERSION}"
            )
        try:
            stored = {**_ADDED_SINCE_VERSION_1, **data} if version == 1 else data
            given = {each.name: stored[each.name] for each in fields(cls)}
            given["route"] = stored_route(stored)
            given |= {
                name: int(data[name], 16) for name in _COUNTS if str(data[name]).startswith("0x")
            }
            require_numbers(given, int, *_COUNTS, optional=True)
            require_numbers(given, Real, "t_rate", "reaction_time", "classical_seconds")
            if given["t_rate"] <= 0 or given["reaction_time"] < 0:
                raise ValueError("the speed of the machine is not above 0")
            require_numbers(given, Real, "log10_p", optional=True)
            low, high = (-math.inf if end is None else float(end) for end in data["interval"])
            given |= {
                "interval": (low, high),
                "alternatives": tuple(map(cls.from_dict, data["alternatives"])),
            }
            if data["colorable"] is False:
                given["log10_p"] = -math.inf
            return cls(**given)
        except InputError:
            raise
        except (LookupError, TypeError, ValueError) as error:
            raise InputError(f"the stored estimate is damaged: {error!r}") from None

    def to_json(self, path: str | PathLike[str] | None = None) -> str:
        """Return :meth:`to_dict` as JSON text, and write it to ``path`` if one is given."""
        return write_json(self.to_dict(), path)

    @classmethod
    def from_json(cls, source: str | PathLike[str]) -> Self:
        """Undo :meth:`to_json`, from the text or the file."""
        return cls.from_dict(read_json(source, "estimate"))

    def to_dataframe(self) -> Any:
        """Return the starts that were compared as a pandas DataFrame, with a row for each."""
        columns = ("start", "log10_p", "method", *_COUNTS, "seconds", "physical_qubits")
        return dataframe(
            columns, ([getattr(row, name) for name in columns] for row in self.alternatives)
        )

    def _facts(self) -> list[tuple[str, str]]:
        value = -math.inf if self.log10_p is None else self.log10_p
        p = str(LogProbability(value, *self.interval, self.reliable, self.method))
        if self.method in ("particles", "completable drawings"):
            p += f", sampled by {self.method}"
        facts = [("presolve", self.presolve), ("start", self.start), ("p", p)]
        if self.wires:
            facts += self._facts_of_the_circuit()
        facts.append(("verdict", self.verdict))
        if self.message:
            facts.append(("note", self.message))
        return facts

    def _facts_of_the_circuit(self) -> list[tuple[str, str]]:
        circuit = f"{plural(self.iterations, 'iteration')} on {magnitude(self.wires)} logical wires"
        gates = f"{magnitude(self.t_gates)} T gates"
        if self.rotations:
            gates += f" and {magnitude(self.rotations)} rotations"
        gates += f", T depth {magnitude(self.t_depth)}, {magnitude(self.two_qubit_gates)} CNOTs"
        pace = f"{magnitude(self.t_rate)} T gates a second"
        if self.log10_seconds > self._workload.log10_seconds(self.t_rate, 0):
            pace = f"{self.reaction_time * 1e6:g} µs for each layer of T gates"
        quantum = (
            f"{duration(self.log10_seconds)} on {in_words(self.physical_qubits)} physical qubits, "
            f"at code distance {self.code_distance} and {pace}"
        )
        classical = f"{duration(self.log10_classical_seconds)} for CaDiCaL"
        if not self.classical_finished:
            classical = f"more than {classical}"
        return [
            ("circuit", circuit),
            ("gates", gates),
            ("quantum", quantum),
            ("classical", classical),
        ]

    def _row(self) -> list[str]:
        mark = {"exact": "", "lower bound": "at least "}.get(self.method, "about ")
        p = "not known" if self.log10_p is None else mark + power_of_ten(self.log10_p)
        if mark == "about " and not self.reliable:
            p += " (unreliable)"
        return [
            self.start,
            p,
            *(magnitude(getattr(self, name)) for name in _COUNTS),
            duration(self.log10_seconds),
            in_words(self.physical_qubits),
        ]

    def __str__(self) -> str:
        facts = "\n".join(f"{name + ':':<11}{printable(text)}" for name, text in self._facts())
        rows = [other._row() for other in self.alternatives]
        return f"{facts}\n\n{text_table(_HEADER, rows)}" if len(rows) > 1 else facts

    def _repr_html_(self) -> str:
        rows = [other._row() for other in self.alternatives]
        table = html_table("The starts that were compared", _HEADER, rows) if len(rows) > 1 else ""
        return html_table("Estimate", ("", ""), self._facts()) + table

    def __repr__(self) -> str:
        cost = "not priced" if self.t_gates is None else f"{magnitude(self.total_t_gates)} T gates"
        return f"<Estimate {self.start}: {cost}>"


def _finite(number: float | None) -> float | None:
    return number if number is not None and math.isfinite(number) else None
