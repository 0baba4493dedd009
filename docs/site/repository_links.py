"""A Sphinx extension that makes the repository's relative links work on the site.

The README becomes the front page. Any other file or folder that a page links to gets a page of its own under source/.
"""

import html
import os
import re
from collections.abc import Iterator
from pathlib import Path

from docutils import nodes
from pygments.lexers import find_lexer_class_for_filename
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.builders.html import StandaloneHTMLBuilder
from sphinx.util import logging

DOCS = Path(__file__).resolve().parents[1]
ROOT = DOCS.parent
RELATIVE_LINK = re.compile(r"(?<=\]\()(?![a-z]+:|#)[^)#]+")

linked: set[Path] = set()


def put_readme_in_front(app: Sphinx, page: str, source: list[str]) -> None:
    if page == "index":
        readme = (ROOT / "README.md").read_text(encoding="utf-8")
        readme = RELATIVE_LINK.sub(lambda link: Path(os.path.relpath(ROOT / link[0], DOCS)).as_posix(), readme)
        source[0] = f"{readme}\n{source[0]}"
    source[0] = source[0].replace("](../README.md", "](index.md")


def page_of(path: Path) -> str:
    """No part starts with a dot, since web servers hide such files."""
    return f"source/{path.relative_to(ROOT).as_posix()}".replace("/.", "/_")


def link_to_source_pages(app: Sphinx, tree: nodes.document) -> None:
    """MyST takes a link to a file for a download, and one to a folder for a reference that it cannot resolve."""
    page = app.env.docname
    for link in [*tree.findall(addnodes.download_reference), *tree.findall(addnodes.pending_xref)]:
        if link.get("reftype") != "myst":
            continue
        path = ((DOCS / page).parent / link["reftarget"].partition("#")[0]).resolve()
        if link.get("refdomain") == "doc" or not path.is_relative_to(ROOT) or path == DOCS or not path.exists():
            continue  # a page, or a fault that Sphinx reports
        if path.is_file() and b"\0" in path.read_bytes():
            continue  # no text, so it stays a download
        linked.add(path)
        link.replace_self(
            nodes.reference("", "", *link.children, refuri=app.builder.get_relative_uri(page, page_of(path)))
        )


def source_pages(app: Sphinx) -> Iterator[tuple[str, dict[str, str], str]]:
    assert isinstance(app.builder, StandaloneHTMLBuilder)
    for path in sorted(linked):
        files = sorted(filter(Path.is_file, path.iterdir())) if path.is_dir() else [path]
        title = html.escape(path.relative_to(ROOT).as_posix())
        body = f"<h1>{title}</h1>"
        for file in files:
            lexer = find_lexer_class_for_filename(file.name)
            body += f"<h2>{html.escape(file.name)}</h2>" * path.is_dir()
            with logging.suppress_logging():  # a file that Pygments cannot colour is shown plain
                text = file.read_text(encoding="utf-8", errors="replace")
                body += app.builder.highlighter.highlight_block(text, lexer.aliases[0] if lexer else "text")
        yield page_of(path), {"title": title, "body": body}, "page.html"


def setup(app: Sphinx) -> None:
    app.connect("source-read", put_readme_in_front)
    app.connect("doctree-read", link_to_source_pages, priority=100)  # before Sphinx collects the downloads
    app.connect("html-collect-pages", source_pages)
