"""Sphinx's settings (`make site`). The source folder is the whole checkout, so links work there and
on the site.
"""

import re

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
]
root_doc = "docs/index"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md", "tutorials/*.ipynb"]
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


def setup(app):
    app.add_lexer("csv", TextLexer)
    app.connect("autodoc-process-docstring", _escape_bars)
