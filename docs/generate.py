"""Rewrite what is generated: the manual's pictures and the tutorials' outputs (`make docs`)."""

import os
import re
import sys
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
from matplotlib.figure import Figure
from nbclient import NotebookClient

import pl_listcolor as lc

ROOT = Path(__file__).parents[1]
NO_AWS = {
    "AWS_EC2_METADATA_DISABLED": "true",
    "AWS_ACCESS_KEY_ID": "none",
    "AWS_SECRET_ACCESS_KEY": "none",
}


def examples(page: Path) -> list[str]:
    """A page's Python blocks, but for those below a comment that says why they are not run."""
    return re.findall(r"(?<!-->\n)```python\n(.*?)```", page.read_text(encoding="utf-8"), re.S)


def _names(page: Path) -> dict[str, Any]:
    names: dict[str, Any] = {}
    for example in examples(page):
        exec(example, names)
    return names


def _two_panels() -> Any:
    return Figure(figsize=(9.5, 3.7), layout="constrained").subplots(1, 2)


def readme_picture() -> Figure:
    """The coloring and the estimate of the README's example."""
    names = _names(ROOT / "README.md")
    left, right = Figure(figsize=(12.5, 5.2), layout="constrained").subplots(
        1, 2, width_ratios=(2, 1)
    )
    lc.plot.estimate(names["cost"], right)
    left.figure.draw_without_rendering()  # the map's labels are fitted to the room that is left
    lc.plot.graph(names["result"], ax=left, plain=True)
    left.set_title(f"colored by {len(names['result'].rounds)} circuits on lightning.qubit", size=11)
    right.set_title("Inkala's Sudoku, error-corrected", size=11, pad=28)
    return left.figure


def map_picture() -> Figure:
    """The coloring of the page on maps, and its rounds."""
    result = _names(ROOT / "docs" / "map.md")["result"]
    left, right = _two_panels()
    lc.plot.graph(result, ax=left)
    lc.plot.rounds(result, right)
    return left.figure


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
        for name, picture in (
            ("example", readme_picture),
            ("map", map_picture),
            ("rotation", rotation_picture),
        ):
            picture().savefig(ROOT / "docs" / f"{name}.png", dpi=100)
    for path in notebooks or sorted((ROOT / "tutorials").glob("*.ipynb")):
        nbformat.write(executed(nbformat.read(path, as_version=4)), path)


if __name__ == "__main__":
    main([*map(Path, sys.argv[1:])])
