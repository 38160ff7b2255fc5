"""The book's pages, read as notebooks."""

import re
from pathlib import Path

import jupytext
from nbformat import NotebookNode

ROOT = Path(__file__).resolve().parent.parent
BOOK = ROOT / "book"
INLINE = re.compile(r"\{eval\}`([^`]+)`")


def executable_pages() -> list[Path]:
    """Every page that has code."""
    return [
        page
        for page in sorted(BOOK.rglob("*.md"))
        if "```{code-cell}" in page.read_text(encoding="utf-8")
    ]


def read(page: Path) -> NotebookNode:
    """A page as a notebook without outputs."""
    return jupytext.read(page, fmt="md:myst")
