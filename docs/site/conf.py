"""Sphinx's settings for the manual: `make docs`."""

import sys
from pathlib import Path

from pygments.lexers import TextLexer
from sphinx.highlighting import lexers

import hetofdm

sys.path.insert(0, str(Path(__file__).parent))

project = "hetofdm"
release = hetofdm.__version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx.ext.mathjax",
    "sphinx-mathjax-offline",  # so the site needs no other server
    "repository_links",
]

# Markdown as GitHub reads it.
myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_dmath_allow_labels = False
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
smartquotes_action = "D"  # dashes only, which the reference puts after each argument
highlight_language = "text"
lexers["csv"] = TextLexer()

# In a docstring, `name` is code, and a link if the reference has that name.
default_role = "py:obj"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"hetofdm {release}"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_show_sourcelink = False
html_use_index = False
