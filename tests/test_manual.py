"""The README, the pages in docs/ and the tutorials are run, and kept in step with the code."""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest

import pl_listcolor as lc
from docs.generate import PAGES, examples, executed, with_outputs
from tests.helpers import C5, K3, K4, LISTS, PETERSEN, ROOT

TUTORIALS = sorted((ROOT / "tutorials").glob("*.ipynb"))
OFFLINE = """
import sys
def refuse(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo"):
        place = arguments[1] if event == "socket.connect" else arguments
        assert not isinstance(place, tuple) or place[0] in ("127.0.0.1", "::1", "localhost"), place
sys.addaudithook(refuse)
"""


def text(path):
    return path.read_text(encoding="utf-8")


def name(path):
    return path.name


@pytest.mark.tutorial
@pytest.mark.parametrize("path", TUTORIALS, ids=name)
def test_a_tutorial_runs_offline_and_has_its_outputs_stored(path):
    def pictures(notebook):
        return sum(
            "image/png" in out.get("data", {})
            for cell in notebook.cells
            for out in cell.get("outputs", ())
        )

    stored, notebook = (nbformat.read(path, as_version=4) for _ in range(2))
    notebook.cells.insert(0, nbformat.v4.new_code_cell(OFFLINE))
    assert pictures(executed(notebook)) == pictures(stored) > 0
    assert all(cell.execution_count for cell in stored.cells if cell.cell_type == "code")
    assert not re.search(r"no circuit was|site-packages|\"stderr\"", nbformat.writes(stored))


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=name)
def test_the_examples_of_a_page_run_outside_the_checkout_and_print_what_it_shows(page):
    assert with_outputs(page) == text(page)
    plt.close("all")


def test_each_recipe_stands_by_itself():
    for recipe in examples(ROOT / "docs/recipes.md"):
        assert "import pl_listcolor as lc" in recipe


@pytest.mark.parametrize("language", ["text", "csv", "json"])
def test_the_sample_files_read(language):
    Path("sample").write_text(
        re.search(rf"```{language}\n(.*?)```", text(ROOT / "docs/formats.md"), re.S)[1]
    )
    assert lc.solve(lc.read("sample"), seed=1).status == "found"


@pytest.mark.parametrize("page", PAGES + TUTORIALS, ids=name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([\w./-]*)(?:#([\w-]+))?\)", text(page)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", text(linked))
            assert anchor in [
                re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
            ], anchor


def test_no_tutorial_touches_the_readers_keys():
    assert [path.name for path in TUTORIALS if "os.environ" in text(path)] == []


def test_the_api_reference_has_every_public_name():
    reference = "".join(map(text, (ROOT / "docs/api").glob("*.md")))
    assert [name for name in lc.__all__ if f":: pl_listcolor.{name}" not in reference] == []


def test_the_published_gate_counts_are_current():
    costs = [
        lc.GroverSearch(problem, strategy="gates").resources(1)
        for problem in (K3, K4, C5, PETERSEN, LISTS)
    ]
    assert " | ".join(str(cost.two_qubit_gates) for cost in costs) in text(ROOT / "README.md")
    assert " | ".join(f"{c.wires} / {c.two_qubit_gates}" for c in costs) in text(
        ROOT / "docs/benchmarks.md"
    )
