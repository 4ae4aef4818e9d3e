"""The ``pl-listcolor`` command. The library is imported only after the arguments are parsed."""

import argparse
import json
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pl_listcolor as lc

from ..devices.options import DeviceOptions
from ..errors import InputError, ListColorError, RemoteError
from ..support.advice import from_the_command
from ..support.text import plural, printable
from .arguments import STRATEGIES, parser

if TYPE_CHECKING:
    from ..formats import Reading

_START = ("parents", "lookahead", "coins")
_SHARED = ("seed", "presolve", "strategy", "max_wires", *_START, *DeviceOptions.__annotations__)
_ROUNDS = ("windows", "shots", "miss_probability")
_HINTS = ("solutions", "exact", "min_fraction", "success")
_PENDING = 3
# This width suits the chart of the rounds beside a graph.
_ROUNDS_INCHES = 4.5
_BUDGETS = ("max_queries", "max_seconds")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status.

    That is 0 on success, 1 if no coloring came out, 2 for bad input, and 3 if a task is queued.
    """
    args = parser().parse_args(arguments)

    def show_warning(message: object, *_: Any, **__: Any) -> None:
        print(f"warning: {printable(message)}", file=sys.stderr)

    with warnings.catch_warnings(), from_the_command(vars(args)):
        warnings.showwarning = show_warning
        try:
            _check_plot(args)
            return _COMMANDS[args.command](args)
        except BrokenPipeError:  # The reader, such as head, has had enough.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        except (ListColorError, OSError) as error:
            if (partial := getattr(error, "result", None)) is not None and partial.rounds:
                _report(args, partial.to_dict(), str(partial))
            print(f"error: {printable(error)}", file=sys.stderr)
            return 1 if isinstance(error, RemoteError) else 2
        except KeyboardInterrupt:
            print("interrupted", file=sys.stderr)
            return 1


def _given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


def _colors(args: argparse.Namespace) -> Any:
    from ..inputs.draft import split_labels
    from ..inputs.input_file import InputFile

    if args.colors is None:
        return None
    colors = split_labels(InputFile("--colors", b""), args.colors)
    if len(colors) > 1:
        return colors
    if colors and isinstance(colors[0], int):
        return colors[0]
    raise InputError(
        f"--colors takes a whole number, or names such as red,green, not {args.colors!r}"
    )


def _check_plot(args: argparse.Namespace) -> None:
    """Check the picture's name first, so that a slip in it does not cost a finished run."""
    name = getattr(args, "plot", None)
    if not name:
        return
    picture = Path(name)
    is_picture = picture.suffix.lower() in (".png", ".svg", ".pdf", ".jpg", ".jpeg")
    if not is_picture or not picture.parent.is_dir():
        raise InputError(
            f"--plot takes a .png, .svg, .pdf or .jpg file in a folder that exists, not {name}"
        )


def _read(args: argparse.Namespace) -> "Reading":
    """Read the file, and say what it held."""
    from ..formats import reading

    options = _given(args, "lists", "attribute", "encoding", "pick", "columns")
    if (args.file is None) == (args.example is None):
        raise InputError("give either a FILE, or --example and a name, such as --example talks")
    if args.example is not None:
        return _example(args, [*options, *_given(args, "format")])
    found = reading(args.file, args.format, **options)
    draft = found.draft
    lists = draft.lists if draft.ready is None else draft.ready.lists
    lengths = [len(colors) for colors in lists.values()]
    if not lengths:
        summary = "no lists"
    elif min(lengths) == max(lengths):
        summary = f"{plural(len(lengths), 'list')} of {max(lengths)} colors"
    else:
        summary = f"{plural(len(lengths), 'list')} of {min(lengths)} to {max(lengths)} colors"
    line = f"read {draft.source.name} as {found.format.name}: {draft.size()}, {summary}"
    print(printable(line), file=sys.stderr)
    return found


def _example(args: argparse.Namespace, file_options: list[str]) -> "Reading":
    """Take a problem that comes with the package, or only its graph if the call brings colors."""
    from ..formats import from_text

    if file_options:
        raise InputError(f"--{file_options[0]} goes with a file, and not with --example")
    problem = lc.example(args.example)
    found = from_text(args.example, lc.Problem(problem.graph, problem.lists).to_json(), "json")
    asks_for_fewest = args.command == "minimize" and args.costs is None
    if args.colors is not None or asks_for_fewest:
        found.draft.lists.clear()
    else:
        found.draft.ready = problem
    return found


def _problem(args: argparse.Namespace) -> "lc.Problem":
    colors = _colors(args)
    found = _read(args)
    draft = found.draft
    if args.command == "solve" and colors is None and draft.bare and draft.graph:
        raise draft.source.error(
            None,
            "the file gives no lists; give the number of colors with --colors, or let minimize "
            "find the fewest",
        )
    return found.problem(colors)


def _report(args: argparse.Namespace, data: Any, text: str) -> None:
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)  # A count may have thousands of digits.
    try:
        output = json.dumps(data, indent=1) if args.json else text
    finally:
        sys.set_int_max_str_digits(limit)
    encoding = sys.stdout.encoding or "utf-8"
    print(output.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def _draw(args: argparse.Namespace, problem: "lc.Problem", run: Any) -> None:
    """Draw the graph, and beside it how the run went."""
    if not args.plot:
        return
    from matplotlib.figure import Figure

    from ..plot.coloring import figure_size

    windows = getattr(run, "windows", ())
    width, height = figure_size(problem)
    widths = [width]
    if run.rounds:
        widths.append(width if windows else _ROUNDS_INCHES)
    figure = Figure(figsize=(sum(widths), height), layout="constrained")
    [axes] = figure.subplots(1, len(widths), squeeze=False, width_ratios=widths)
    lc.plot.graph(problem, getattr(run, "coloring", None), axes[0])
    if any(window.total is not None for window in windows):
        lc.plot.descent(run, axes[1])
    elif windows:
        lc.plot.windows(run, axes[1])
    elif run.rounds:
        lc.plot.rounds(run, axes[1])
    figure.savefig(args.plot, dpi=110)


def _solve(args: argparse.Namespace) -> int:
    problem = _problem(args)
    options = _given(args, "device", *_SHARED, *_ROUNDS, *_HINTS)
    if args.train:
        with suppress(InputError):  # An empty list leaves nothing to train, and solve says so.
            options["weights"] = lc.train_weights(problem, args.seed or 0)
    if args.dry_run:
        return _dry_run(args, problem, options)
    return _answer(args, problem, lc.solve(problem, **options, **_given(args, *_BUDGETS)))


def _dry_run(args: argparse.Namespace, problem: "lc.Problem", options: dict[str, Any]) -> int:
    plan = lc.dry_run(problem, **options)
    _report(args, plan.to_dict(), str(plan))
    return 0


def _answer(args: argparse.Namespace, problem: "lc.Problem", result: "lc.Result") -> int:
    _report(args, result.to_dict(), str(result))
    _draw(args, problem, result)
    return _PENDING if result.pending else int(result.coloring is None)


def _minimize(args: argparse.Namespace) -> int:
    from ..tables.cost_table import read_costs

    colors = _colors(args)
    found = _read(args)
    has_colors = colors is not None or not found.draft.bare
    options = _given(args, "device", *_SHARED, *_ROUNDS)
    if args.costs is None:
        if args.cost_grid is not None:
            raise InputError("--cost-grid goes with --costs")
        if found.draft.constraints:
            raise InputError("the fewest colors cannot honor constraints; minimize needs --costs")
        if has_colors:
            raise InputError(
                "with lists or --colors, minimize needs --costs; with none it finds the fewest "
                "colors"
            )
        return _fewest_colors(args, found.problem(1).graph, options)

    if has_colors:
        problem = found.problem(colors)
        costs = read_costs(args.costs, problem.lists, args.encoding)
    else:  # The colors that have a cost are then those on offer.
        costs = read_costs(args.costs, dict.fromkeys(found.draft.graph), args.encoding)
        tables = [entry for entry in costs.values() if isinstance(entry, dict)] or [costs]
        colors = list(dict.fromkeys(color for table in tables for color in table))
        line = f"every vertex may take the {plural(len(colors), 'color')} of {args.costs}"
        print(printable(line), file=sys.stderr)
        problem = found.problem(colors)
    options |= {"costs": costs, **_given(args, "cost_grid")}
    if args.dry_run:
        return _dry_run(args, problem, options)
    return _answer(args, problem, lc.minimize(problem, **options, **_given(args, *_BUDGETS)))


def _fewest_colors(args: argparse.Namespace, graph: Any, options: dict[str, Any]) -> int:
    if args.dry_run:
        raise InputError(
            "the fewest colors take one search for each number; price one with solve --colors "
            "--dry-run"
        )
    best = lc.fewest_colors(graph, **options, **_given(args, *_BUDGETS))
    if best.coloring is not None:  # The command numbers colors from 1.
        best = replace(best, coloring={v: color + 1 for v, color in best.coloring.items()})
    return _answer(
        args, lc.Problem(graph, dict.fromkeys(graph, range(1, (best.total or 0) + 1))), best
    )


def _count(args: argparse.Namespace) -> int:
    problem = _problem(args)
    counted = lc.count(
        problem, **_given(args, "device", "rel_error", "confidence", *_SHARED, *_BUDGETS)
    )
    _report(args, counted.to_dict(), str(counted))
    _draw(args, problem, counted)
    return _PENDING if counted.pending else int(counted.status == lc.Status.STOPPED)


def _estimate(args: argparse.Namespace) -> int:
    start: dict[str, Any] = {name: True for name in ("lookahead", "coins") if getattr(args, name)}
    cost = lc.estimate(
        _problem(args),
        **start,
        **_given(args, "seed", "presolve", "parents", "max_seconds", "emulator_seconds"),
        **_given(args, "t_rate", "reaction_time"),
    )
    _report(args, cost.to_dict(), str(cost))
    if args.plot and cost.total_t_gates:
        from matplotlib.figure import Figure

        figure = Figure(figsize=(7, 3.5), layout="constrained")
        lc.plot.estimate(cost, figure.subplots())
        figure.savefig(args.plot, dpi=110)
    elif args.plot:
        print(f"warning: no picture was drawn, since {cost.verdict}", file=sys.stderr)
    return int(cost.t_gates is None)


def _circuit_problem(args: argparse.Namespace) -> "lc.Problem":
    """Return what presolve leaves, in one piece."""
    from ..presolve import chosen_rules, presolve

    reduction = presolve(
        _problem(args), tuple(rule for rule in chosen_rules(args.presolve) if rule != "components")
    )
    if reduction.infeasible is not None:
        raise InputError(f"the problem is infeasible, so it has no circuit: {reduction.infeasible}")
    if reduction.rules:
        print(f"presolve: {reduction}", file=sys.stderr)
    return reduction.parts[0] if reduction.parts else lc.Problem([], {})


def _search(
    args: argparse.Namespace, problem: "lc.Problem", strategy: str | None
) -> "lc.GroverSearch":
    return lc.GroverSearch(
        problem,
        args.device or "listcolor.exact",
        strategy,
        parents=args.parents,
        **_given(args, "max_wires", "lookahead", "coins"),
    )


def _resources(args: argparse.Namespace) -> int:
    problem = _circuit_problem(args)
    strategies: Sequence[str | None] = STRATEGIES
    if args.strategy is not None or args.device is not None:  # A device has one strategy.
        strategies = (args.strategy,)
    elif args.max_wires is not None:  # Only the strategy gates can trade wires.
        strategies = ("gates",)
    elif args.parents or args.lookahead or args.coins:
        strategies = [name for name in STRATEGIES if name != "paper"]
    found = [_search(args, problem, strategy).resources(args.iterations) for strategy in strategies]
    _report(args, {r.strategy: r.to_dict() for r in found}, "\n\n".join(map(str, found)))
    return 0


def _export(args: argparse.Namespace) -> int:
    search = _search(
        args, _circuit_problem(args), args.strategy or (None if args.device else "gates")
    )
    qasm = search.to_qasm(
        args.iterations, version=args.qasm, measure=not args.no_measure, include=not args.no_include
    )
    if args.output:
        Path(args.output).write_text(qasm, encoding="ascii")
    if args.json or not args.output:
        _report(
            args,
            {"strategy": search.layout.strategy, "wires": len(search.layout.wires), "qasm": qasm},
            qasm[:-1],
        )
    return 0


_COMMANDS = {
    "solve": _solve,
    "minimize": _minimize,
    "count": _count,
    "estimate": _estimate,
    "resources": _resources,
    "export": _export,
}
