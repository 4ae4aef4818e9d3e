"""The ``pl-listcolor`` command. The library is imported only after the arguments are parsed."""

import argparse
import json
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pl_listcolor as lc

from .advice import from_the_command
from .arguments import STRATEGIES, parser
from .errors import InputError, ListColorError, RemoteError
from .text import plural, printable

_SHARED = (
    "seed",
    "presolve",
    "strategy",
    "max_wires",
    "parents",
    "max_cost",
    "max_tasks",
    "journal",
    "native",
    "debias",
    "noise",
    "trajectories",
    "timeout",
    "task_fee",
    "gate_limit",
    "emulator_seconds",
    "emulator_gib",
)
_SCHEDULE = ("shots", "miss_probability", "solutions", "exact", "min_fraction", "success")
_BUDGETS = ("max_queries", "max_seconds")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. Returns 0 on success, 1 if no coloring came out, and 2 for bad input or usage."""
    args = parser().parse_args(arguments)

    def show_warning(message: object, *_: Any, **__: Any) -> None:
        print(f"warning: {printable(message)}", file=sys.stderr)

    with warnings.catch_warnings(), from_the_command(vars(args)):
        warnings.showwarning = show_warning
        try:
            return int(_COMMANDS[args.command](args, _read(args)))
        except BrokenPipeError:  # the reader, such as head, has had enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        except (ListColorError, OSError) as error:
            print(f"error: {printable(error)}", file=sys.stderr)
            return 1 if isinstance(error, RemoteError) else 2
        except KeyboardInterrupt:
            print("interrupted", file=sys.stderr)
            return 1


def _given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {
        name: value for name in names if (value := getattr(args, name)) is not None and value is not False
    }


def _read(args: argparse.Namespace) -> "lc.Problem":
    from .formats import reading
    from .formats.draft import split_labels
    from .formats.input_file import InputFile

    colors: Any = None if args.colors is None else split_labels(InputFile("--colors", b""), args.colors)
    if colors is not None and len(colors) < 2:
        if not colors or not isinstance(colors[0], int):
            raise InputError(
                f"--colors takes a whole number, or names such as red,green, not {args.colors!r}"
            )
        colors = colors[0]
    if getattr(args, "plot", None):  # a slip in the name must not cost a finished run
        picture = Path(args.plot)
        if (
            picture.suffix.lower() not in (".png", ".svg", ".pdf", ".jpg", ".jpeg")
            or not picture.parent.is_dir()
        ):
            raise InputError(
                f"--plot takes a .png, .svg, .pdf or .jpg file in a folder that exists, not {args.plot}"
            )
    form, draft = reading(args.file, args.format, **_given(args, "lists", "attribute", "encoding", "pick"))
    lengths = [len(listed) for listed in (draft.lists if draft.ready is None else draft.ready.lists).values()]
    lists = "no lists"
    if lengths:
        span = str(max(lengths)) if min(lengths) == max(lengths) else f"{min(lengths)} to {max(lengths)}"
        lists = f"{plural(len(lengths), 'list')} of {span} colors"
    print(printable(f"read {draft.source.name} as {form.name}: {draft.size()}, {lists}"), file=sys.stderr)
    return draft.problem(colors)


def _report(args: argparse.Namespace, data: Any, text: str) -> None:
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)  # a count may have thousands of digits
    try:
        output = json.dumps(data, indent=1) if args.json else text
    finally:
        sys.set_int_max_str_digits(limit)
    encoding = sys.stdout.encoding or "utf-8"
    print(output.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def _draw(args: argparse.Namespace, problem: "lc.Problem", run: Any) -> None:
    if args.plot:
        from matplotlib.figure import Figure

        figure = Figure(figsize=(11 if run.rounds else 6.5, 5), layout="constrained")
        axes = figure.subplots(
            1, 1 + bool(run.rounds), squeeze=False, width_ratios=(3, 2)[: 1 + bool(run.rounds)]
        )[0]
        lc.plot.graph(problem, getattr(run, "coloring", None), axes[0])
        if run.rounds:
            lc.plot.rounds(run, axes[1])
        figure.savefig(args.plot, dpi=110)


def _solve(args: argparse.Namespace, problem: "lc.Problem") -> bool:
    options = _given(args, "device", *_SHARED, *_SCHEDULE)
    if args.train:
        with suppress(InputError):  # an empty list leaves nothing to train, and solve says so
            options["weights"] = lc.train_weights(problem, args.seed or 0)
    if args.dry_run:
        plan = lc.dry_run(problem, **options)
        _report(args, plan.to_dict(), str(plan))
        return False
    result = lc.solve(problem, **options, **_given(args, *_BUDGETS))
    _report(args, result.to_dict(), str(result))
    _draw(args, problem, result)
    return result.coloring is None


def _count(args: argparse.Namespace, problem: "lc.Problem") -> bool:
    counted = lc.count(problem, **_given(args, "device", "rel_error", "confidence", *_SHARED, *_BUDGETS))
    _report(args, counted.to_dict(), str(counted))
    _draw(args, problem, counted)
    return counted.status == lc.Status.STOPPED


def _circuit_problem(args: argparse.Namespace, problem: "lc.Problem") -> "lc.Problem":
    """What presolve leaves, in one piece."""
    from .presolve import chosen_rules, presolve

    reduction = presolve(problem, tuple(rule for rule in chosen_rules(args.presolve) if rule != "components"))
    if reduction.infeasible is not None:
        raise InputError(f"the problem is infeasible, so it has no circuit: {reduction.infeasible}")
    if reduction.rules:
        print(f"presolve: {reduction}", file=sys.stderr)
    return reduction.parts[0] if reduction.parts else lc.Problem([], {})


def _search(args: argparse.Namespace, problem: "lc.Problem", strategy: str | None) -> "lc.GroverSearch":
    return lc.GroverSearch(
        problem, args.device or "listcolor.exact", strategy, **_given(args, "max_wires", "parents")
    )


def _resources(args: argparse.Namespace, problem: "lc.Problem") -> bool:
    problem = _circuit_problem(args, problem)
    strategies: Sequence[str | None] = STRATEGIES
    if args.strategy is not None or args.device is not None:  # a device has one strategy
        strategies = (args.strategy,)
    elif args.max_wires is not None:  # only gates can trade wires
        strategies = ("gates",)
    elif args.parents:
        strategies = ("qubits", "gates")
    found = [_search(args, problem, strategy).resources(args.iterations) for strategy in strategies]
    _report(args, {r.strategy: r.to_dict() for r in found}, "\n\n".join(map(str, found)))
    return False


def _export(args: argparse.Namespace, problem: "lc.Problem") -> bool:
    search = _search(
        args, _circuit_problem(args, problem), args.strategy or (None if args.device else "gates")
    )
    qasm = search.to_qasm(args.iterations, version=args.qasm, measure=not args.no_measure)
    if args.output:
        Path(args.output).write_text(qasm, encoding="ascii")
    if args.json or not args.output:
        _report(
            args,
            {"strategy": search.layout.strategy, "wires": len(search.layout.wires), "qasm": qasm},
            qasm[:-1],
        )
    return False


_COMMANDS = {"solve": _solve, "count": _count, "resources": _resources, "export": _export}
