"""Sphinx's settings (`make site`). The source folder is the whole checkout, so links work there and
on the site.
"""

import re
import shutil
from pathlib import Path

from pygments.lexers import TextLexer

import pl_listcolor

project = "pl_listcolor"
release = pl_listcolor.__version__
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.viewcode",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
    "sphinx_copybutton",
]
root_doc = "README"
include_patterns = [
    "README.md",
    "CONTRIBUTING.md",
    "docs/*.md",
    "docs/api/*.md",
    "tutorials/*.ipynb",
]
exclude_patterns = [".*", "build"]

myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_digits = myst_dmath_allow_space = False  # so that a price is no formula
myst_heading_anchors = 3
nb_execution_mode = "off"  # the tests run the notebooks

autodoc_default_options = {"members": True, "member-order": "bysource"}
autodoc_inherit_docstrings = False
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
autosummary_generate = False
python_use_unqualified_type_names = True
autodoc_preserve_defaults = True
napoleon_use_ivar = True
add_module_names = False

html_theme = "furo"
html_title = project
html_show_copyright = False
html_copy_source = False
copybutton_selector = ":is(.highlight-python, .highlight-ipython3, .highlight-sh, .doctest) pre"
copybutton_exclude = ".gp, .go"  # A prompt and its output are not copied.
html_static_path = ["style"]
html_css_files = ["outputs.css"]
html_extra_path = ["entrance/index.html"]


def _escape_bars(app, what, name, thing, options, lines):
    """In reStructuredText the bar of |0> would begin a substitution."""
    in_example = False
    for i, line in enumerate(lines):
        in_example = line.lstrip().startswith(">>>") or (in_example and bool(line.strip()))
        if not in_example:
            lines[i] = re.sub(r"(``.*?``)|\|", lambda found: found[1] or r"\|", line)


def _add_contents(app, page, source):
    """The README is the front page. Its table of contents would show as code on a git host."""
    if page == root_doc:
        source[0] += "\n" + Path(app.confdir, "contents.txt").read_text(encoding="utf-8")


def _skip_fields(app, what, name, member, skip, options):
    """A named tuple's fields are described in its docstring, and have no text of their own."""
    return True if str(member.__doc__).startswith("Alias for field number") else None


def _offer_notebook(app, page, template, context, doctree):
    """Put a tutorial's notebook beside its page, with a link below the title."""
    notebook = Path(app.srcdir, f"{page}.ipynb")
    if notebook.exists():
        copy = Path(app.outdir, f"{page}.ipynb")
        copy.parent.mkdir(exist_ok=True)
        shutil.copyfile(notebook, copy)
        link = f'<p><a href="{copy.name}" download>Download this notebook</a></p>'
        context["body"] = context["body"].replace("</h1>", f"</h1>{link}", 1)


def setup(app):
    app.connect("source-read", _add_contents)
    app.connect("autodoc-skip-member", _skip_fields)
    app.connect("html-page-context", _offer_notebook)
    app.add_lexer("csv", TextLexer)
    app.connect("autodoc-process-docstring", _escape_bars)
