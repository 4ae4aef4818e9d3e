"""Rewrite what is generated: the API reference, the README's picture and the tutorials' outputs (`make docs`)."""

import inspect
import os
import re
from collections.abc import Iterator
from dataclasses import is_dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import nbformat
from matplotlib.figure import Figure
from nbclient import NotebookClient

import pl_listcolor as lc
from pl_listcolor.devices.exact.device import ExactDevice
from pl_listcolor.devices.target import BraketOptions, Source
from pl_listcolor.presolve import Reduction
from pl_listcolor.search.dry_run import DryRun, PlannedTask
from pl_listcolor.search.result import Round, Run
from pl_listcolor.search.training import TrainedWeights, TrainingCost
from pl_listcolor.synthesis.reduction import OracleReduction
from pl_listcolor.templates.resources import Cost, Resources

ROOT = Path(__file__).parents[1]
_RETURNED = (
    Run, Round, Source, Reduction, Resources, Cost, DryRun, PlannedTask, TrainedWeights, TrainingCost, OracleReduction,
)  # fmt: skip


def api_reference() -> str:
    """Every public name with its signature and docstring, as Markdown."""
    lines = [
        "# API reference",
        "Generated from the docstrings by `make docs`. `lc` is `pl_listcolor`, and `qml` is `pennylane`.",
    ]
    for name in lc.__all__:
        lines += _entry(f"lc.{name}", getattr(lc, name), "##")
    lines += [
        "## Devices",
        *_entry("ExactDevice", ExactDevice, "###"),
        *_entry("BraketOptions", BraketOptions, "###"),
    ]
    lines.append("## Returned objects")
    for kind in _RETURNED:
        lines += _entry(kind.__name__, kind, "###")
    return "\n\n".join(lines) + "\n"


def _entry(name: str, thing: Any, level: str) -> Iterator[str]:
    yield f"{level} {name}"
    built_by_users = name.startswith("lc.") and not is_dataclass(thing) and "__init__" in vars(thing)
    if inspect.isfunction(thing) or built_by_users or thing in (lc.ErrorRates, lc.Amplification, ExactDevice):
        yield f"```text\n{name}{_signature(thing)}\n```"
    yield _markdown(thing.__doc__)
    if inspect.ismodule(thing):
        for member_name, member in vars(thing).items():
            if not member_name.startswith("_") and getattr(member, "__module__", None) == thing.__name__:
                yield from _entry(f"{name}.{member_name}", member, level + "#")
    elif inspect.isclass(thing) and (members := "\n".join(_members(thing))):
        yield "Members:"
        yield members


def _members(kind: type) -> Iterator[str]:
    for name, member in vars(kind).items():
        if not name.startswith("_") and (
            inspect.isfunction(member) or isinstance(member, property | cached_property)
        ):
            # PennyLane's own hooks, which we override, carry no docstring of ours.
            doc = getattr(member, "fget", member).__doc__ or ""
            if doc and not any(
                hasattr(base, name) for base in kind.__mro__ if "pennylane" in base.__module__
            ):
                call = _signature(member) if inspect.isfunction(member) else ""
                yield f"- `{name}{call}`: {' '.join(_inline(doc).split())}"


def _signature(thing: Any) -> str:
    parameters = inspect.signature(thing).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return str(inspect.Signature(bare)).replace("3.141592653589793", "pi")


def _inline(text: str) -> str:
    pieces = re.split(r"(`[^`]*`)", re.sub(r":\w+:`", "`", text).replace("``", "`"))
    return "".join(piece if piece.startswith("`") else re.sub(r"([<*])", r"\\\1", piece) for piece in pieces)


def _markdown(docstring: str) -> str:
    blocks = []
    for block in inspect.cleandoc(docstring).split("\n\n"):
        if block.startswith(">>>"):
            blocks.append(f"```pycon\n{block}\n```")
        elif re.match(r"(Args|Attributes|Raises):\n", block):
            listed = re.sub(r"(?m)^    (\w+):", r"- `\1`:", re.sub(r"\n {8}", " ", _inline(block)))
            blocks.append(listed.replace(":\n", ":\n\n", 1))
        else:
            blocks.append(_inline(block))
    return "\n\n".join(blocks)


def examples(page: Path) -> list[str]:
    """A page's Python blocks, but for those below a comment that says why they are not run."""
    return re.findall(r"(?<!-->\n)```python\n(.*?)```", page.read_text(encoding="utf-8"), re.S)


def readme_picture(path: Path) -> None:
    """The coloring and the success curve of the README's example."""
    names: dict[str, Any] = {}
    exec(examples(ROOT / "README.md")[0], names)
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    lc.plot.graph(names["problem"], names["result"].coloring, left)
    lc.plot.success(names["search"], 13, ax=right)
    figure.savefig(path, dpi=100)


def executed(notebook: Any) -> Any:
    """Run a notebook in a fresh kernel, and drop the progress lines that it erased."""
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    quiet = ["--log-level=ERROR"]
    NotebookClient(notebook, timeout=300, record_timing=False, extra_arguments=quiet).execute(env=environment)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if output.get("data") != {"text/plain": ""}]
    return notebook


def main() -> None:
    (ROOT / "docs" / "api.md").write_text(api_reference(), encoding="utf-8")
    readme_picture(ROOT / "docs" / "example.png")
    for path in sorted((ROOT / "tutorials").glob("*.ipynb")):
        nbformat.write(executed(nbformat.read(path, as_version=4)), path)


if __name__ == "__main__":
    main()
