"""Rewrite what is generated: the manual's pictures and outputs, and those of the tutorials (`make
docs`).
"""

import io
import os
import re
import sys
from contextlib import chdir, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import matplotlib.pyplot as plt
import nbformat
import numpy as np
from matplotlib.figure import Figure
from nbclient import NotebookClient

import pl_listcolor as lc

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
_PICTURES = {"README.md": "example.png", "recipes.md": "map.png"}
NO_AWS = {
    "AWS_EC2_METADATA_DISABLED": "true",
    "AWS_ACCESS_KEY_ID": "none",
    "AWS_SECRET_ACCESS_KEY": "none",
}


# A block of Python that is run, and the block of text that may follow it with its output. A comment
# above a block says why it is not run.
_EXAMPLE = re.compile(r"(?<!-->\n)```python\n([^`]*?)```(?:\n\n```text\n([^`]*?)```)?")


def examples(page: Path) -> list[str]:
    """A page's Python blocks that are run."""
    return [code for code, _ in _EXAMPLE.findall(page.read_text(encoding="utf-8"))]


def with_outputs(page: Path) -> str:
    """Run a page's examples, and return its text with what they print now."""
    names: dict[str, Any] = {}

    def run(example: re.Match[str]) -> str:
        with redirect_stdout(io.StringIO()) as printed:
            exec(example[1], names)
        if example[2] is None:
            return example[0]
        return f"```python\n{example[1]}```\n\n```text\n{printed.getvalue()}```"

    return _EXAMPLE.sub(run, page.read_text(encoding="utf-8"))


def _two_panels() -> Any:
    return Figure(figsize=(9.5, 3.7), layout="constrained").subplots(1, 2)


def rotation_picture() -> Figure:
    """One iteration as two mirrorings, and the success curve that follows."""
    left, right = _two_panels()
    search = lc.GroverSearch(lc.Problem(["ab", "bc", "cd", "de"], 2))
    theta = np.arcsin(np.sqrt(search.success_probability(0)))
    arrows = [
        (np.pi / 2, "proper", "gray"),
        (0, "improper", "gray"),
        (theta, "start state, at θ", "black"),
        (-theta, "after the oracle, at −θ", "#D55E00"),
        (3 * theta, "after the diffusion, at 3θ", lc.plot.BLUE),
    ]
    for angle, name, color in arrows:
        tip = np.array([np.cos(angle), np.sin(angle)])
        left.annotate(
            "",
            tip,
            (0, 0),
            arrowprops={"arrowstyle": "->", "color": color, "lw": 1.6, "shrinkA": 0},
        )
        left.text(*1.03 * tip, name, color=color, va="center")
    turn = np.linspace(theta, 3 * theta)
    left.plot(0.55 * np.cos(turn), 0.55 * np.sin(turn), ":", color=lc.plot.BLUE)
    left.text(0.58 * np.cos(2 * theta), 0.58 * np.sin(2 * theta), "2θ", color=lc.plot.BLUE)
    left.set(xlim=(-0.1, 1.9), ylim=(-0.35, 1.1), aspect="equal")
    left.set_axis_off()
    lc.plot.success(search, 8, ax=right)
    return left.figure


def executed(notebook: Any) -> Any:
    """Run a notebook in a fresh kernel, with no progress bars and with dummy keys for AWS."""
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"} | {
        "TQDM_DISABLE": "1"
    }
    environment |= NO_AWS
    quiet = ["--log-level=ERROR"]
    NotebookClient(notebook, timeout=300, record_timing=False, extra_arguments=quiet).execute(
        env=environment
    )
    return notebook


def main(notebooks: list[Path]) -> None:
    """With no notebook named, rewrite all."""
    os.environ.update(NO_AWS)
    if not notebooks:
        rotation_picture().savefig(ROOT / "docs" / "rotation.png", dpi=100)
        for page in PAGES:
            with TemporaryDirectory() as folder, chdir(folder):
                page.write_text(with_outputs(page), encoding="utf-8")
            if page.name in _PICTURES:  # It is the last that the page's own code draws.
                plt.gcf().savefig(ROOT / "docs" / _PICTURES[page.name], dpi=100)
            plt.close("all")
    for path in notebooks or sorted((ROOT / "tutorials").glob("*.ipynb")):
        nbformat.write(executed(nbformat.read(path, as_version=4)), path)


if __name__ == "__main__":
    main([*map(Path, sys.argv[1:])])
