"""The arguments of the ``pl-listcolor`` command."""

import argparse
import csv
from typing import Any

from .. import __version__
from ..synthesis.strategies import STRATEGIES


def parser() -> argparse.ArgumentParser:
    """Build the parser of every subcommand."""
    top = argparse.ArgumentParser(
        prog="pl-listcolor",
        description="Grover search for graph list coloring.",
        epilog=(
            "Exit status: 0 on success, 1 if no coloring came out, 2 for bad input or usage, "
            "3 if a task is queued."
        ),
    )
    top.add_argument("--version", action="version", version=__version__)
    commands = top.add_subparsers(required=True, metavar="COMMAND")
    for name, (summary, add_own_arguments) in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        command.set_defaults(command=name)
        _add_file_arguments(command.add_argument)
        _add_presolve_argument(command.add_argument, name)
        add_own_arguments(command)
    return top


def _add_file_arguments(add: Any) -> None:
    add(
        "file",
        nargs="?",
        metavar="FILE",
        help="a graph in any usual format, a table or a Sudoku; - for standard input",
    )
    add(
        "--example",
        metavar="NAME",
        help="instead of a file: triangle, talks, demo, petersen, australia, us-states or sudoku",
    )
    add(
        "--colors",
        metavar="K",
        help="for vertices without a list: the colors 1 to K, or names such as red,green",
    )
    add("--format", help="needed only if the content can be read in two ways")
    add(
        "--pick",
        type=int,
        metavar="N",
        help="which sheet, Sudoku or graph of a file of many, from 1",
    )
    add(
        "--columns",
        type=_names,
        metavar="A,B",
        help="which columns of a table to read, by their names",
    )
    add(
        "--lists",
        metavar="FILE",
        help="the lists that go with a graph: a table, JSON or a .list file",
    )
    add("--attribute", metavar="NAME", help="the node attribute that holds the lists")
    add("--encoding", help="needed only for a code page other than Windows-1252")
    add("--json", action="store_true", help="print JSON")


def _add_presolve_argument(add: Any, command: str) -> None:
    rules = "singletons,disjoint,components"
    if command not in ("count", "minimize"):
        rules += ",peel,clique"
    default = "none" if command in ("resources", "export") else "all"
    add("--presolve", metavar="RULES", help=f"all, none, or some of {rules} (default: {default})")


def _add_start_arguments(add: Any) -> None:
    add(
        "--parents",
        type=_parents,
        metavar="K",
        help="guide the start state: a vertex avoids the colors of K earlier neighbors, or of all",
    )
    add(
        "--lookahead",
        action="store_true",
        help="a vertex also avoids a color that is a later neighbor's last",
    )
    add("--coins", action="store_true", help="draw by fair coins, which need no arbitrary rotation")


def _add_layout_arguments(add: Any) -> None:
    add("--strategy", choices=STRATEGIES, help="how the circuit is built")
    add("--max-wires", type=int, metavar="N", help="spend gates to stay within this width")
    _add_start_arguments(add)


def _for_solve(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    _add_run_arguments(command)
    _add_search_arguments(add)
    add("--solutions", type=int, metavar="M", help="the number of colorings, if known")
    add(
        "--exact",
        action="store_true",
        help="with --solutions: succeed with certainty, by phase matching",
    )
    add(
        "--min-fraction",
        type=float,
        metavar="F",
        help="a lower bound on M/N, for fixed-point search",
    )
    add(
        "--success",
        type=float,
        metavar="P",
        help="the success of a fixed-point round (default: 0.99)",
    )
    add("--train", action="store_true", help="start from weights trained classically")


def _for_minimize(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    _add_run_arguments(command)
    add(
        "--costs",
        metavar="FILE",
        help="a table of vertex, color and cost, or of color and cost, or a grid",
    )
    add("--cost-grid", type=float, metavar="STEP", help="round the costs to multiples of this")
    _add_search_arguments(add)


def _for_count(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    _add_run_arguments(command)
    add("--rel-error", type=float, metavar="E", help="the relative error (default: 0.1)")
    add(
        "--confidence",
        type=float,
        metavar="P",
        help="the confidence of the interval (default: 0.95)",
    )
    add("--plot", metavar="FILE", help="draw the graph and the rounds to a PNG, SVG or PDF file")


def _for_estimate(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    _add_start_arguments(add)
    add("--seed", type=int, help="repeat the sampling")
    add(
        "--max-seconds",
        type=float,
        metavar="S",
        help="return what is known after this time (default: 30)",
    )
    add(
        "--emulator-seconds",
        type=float,
        metavar="S",
        help="above 30, count and sample for longer (default: 30)",
    )
    add(
        "--t-rate",
        type=float,
        metavar="N",
        help="the T gates that the machine does in a second (default: those of one factory)",
    )
    add(
        "--reaction-time",
        type=float,
        metavar="S",
        help="the seconds that a layer of T gates takes at least (default: 1e-5)",
    )
    add("--plot", metavar="FILE", help="draw the running times to a PNG, SVG or PDF file")


def _for_resources(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    _add_layout_arguments(add)
    add("--iterations", type=int, default=1, metavar="R", help="Grover iterations (default: 1)")
    add("--device", help="fit the circuit to this device, and take its strategy")
    add("--seed", type=int, help="accepted for symmetry; the circuit does not depend on it")


def _for_export(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    _for_resources(command)
    add("--qasm", type=int, choices=(2, 3), default=2, help="the OpenQASM version (default: 2)")
    add(
        "--no-include", action="store_true", help="with --qasm 3, write it for Braket and PennyLane"
    )
    add("--no-measure", action="store_true", help="leave the measurements out")
    add("-o", "--output", metavar="FILE", help="write here instead of to standard output")


def _add_search_arguments(add: Any) -> None:
    add(
        "--windows",
        action="store_true",
        default=None,
        help="search a few vertices at a time, by a heuristic",
    )
    add(
        "--shots",
        type=int,
        metavar="N",
        help="shots a round (default: 1, or 100 on AWS and under noise)",
    )
    add(
        "--miss-probability",
        type=float,
        metavar="P",
        help="the risk of missing a coloring (default: 0.001)",
    )
    add(
        "--dry-run",
        action="store_true",
        help="print tasks, shots, gates, predicted success and cost; send nothing",
    )
    add("--plot", metavar="FILE", help="draw the coloring and the rounds to a PNG, SVG or PDF file")


def _names(text: str) -> list[str]:
    return next(csv.reader([text], skipinitialspace=True), [])


def _parents(text: str) -> int | str:
    if text.lower() != "all" and not (text.isascii() and text.isdigit()):
        raise argparse.ArgumentTypeError(f"expected a whole number or all, not {text!r}")
    return int(text) if text.isdigit() else "all"


def _add_run_arguments(sub: argparse.ArgumentParser) -> None:
    add = sub.add_argument
    _add_layout_arguments(add)
    add(
        "--device",
        default="auto",
        help="auto, listcolor.exact, a PennyLane device, sv1, dm1, ionq-forte or an ARN",
    )
    add("--seed", type=int, help="repeat a run")
    add("--max-queries", type=int, metavar="N", help="stop rather than pass this many oracle calls")
    add("--max-seconds", type=float, metavar="S", help="stop after this time")
    add(
        "--emulator-seconds",
        type=float,
        metavar="S",
        help="the emulator's time to count a part (default: 30)",
    )
    add("--emulator-gib", type=float, metavar="GIB", help="its memory for that (default: 1.5)")
    add = sub.add_argument_group("Braket").add_argument
    add(
        "--max-cost",
        type=float,
        metavar="DOLLARS",
        help="the most that a QPU run may cost; required there",
    )
    add("--max-tasks", type=int, metavar="N", help="the most tasks; required on sv1 and dm1")
    add(
        "--journal",
        metavar="FILE",
        help="record the run here, or resume it (default: under listcolor-runs/)",
    )
    add("--native", action="store_true", help="send IonQ's native gates, verbatim")
    add("--debias", action="store_true", help="ask IonQ for debiasing")
    add(
        "--noise",
        metavar="RATES",
        help="on braket.local.qubit or lightning.qubit: ionq-forte, or a capabilities file",
    )
    add(
        "--trajectories",
        type=int,
        metavar="N",
        help="runs with errors a circuit, on a state vector (default: 400)",
    )
    add(
        "--task-fee",
        type=float,
        metavar="DOLLARS",
        help="the price of a QPU task beside its shots (default: 0.30)",
    )
    add("--gate-limit", type=int, metavar="N", help="the most gates a task (default: 2000 on IonQ)")
    add(
        "--no-wait",
        dest="wait",
        action="store_false",
        help="send, and exit with 3 while a task is queued; then repeat",
    )
    add(
        "--no-tag-tasks",
        dest="tag_tasks",
        action="store_false",
        help="for an account that may not tag tasks",
    )
    add("--timeout", type=float, metavar="S", help="how long to wait for one task")


_COMMANDS = {
    "solve": ("find a proper coloring", _for_solve),
    "minimize": (
        "find the cheapest coloring; with no costs and no lists, the fewest colors",
        _for_minimize,
    ),
    "count": ("estimate the number of proper colorings", _for_count),
    "estimate": (
        "work out what a search would cost on an error-corrected quantum computer",
        _for_estimate,
    ),
    "resources": ("count wires, gates and depth for each strategy", _for_resources),
    "export": ("write the circuit as OpenQASM", _for_export),
}
