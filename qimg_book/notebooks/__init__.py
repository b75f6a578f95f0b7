"""The chapters and the handouts as notebooks. Each begins with a cell that installs the library."""

import nbformat

from qimg_book.contents import HANDOUTS, Book
from qimg_book.notebooks.converter import chapter_notebooks
from qimg_book.notebooks.installing import as_file, with_install_cell


def notebooks(book: Book, site: str | None = None) -> dict[str, bytes]:
    """Every chapter as a notebook without outputs, by file name. They link to each other.

    Their first cell installs the library from the published book at `site`.
    """
    chapters = chapter_notebooks(book)
    return {name: as_file(with_install_cell(chapters[name], site)) for name in chapters}


def handouts(site: str | None = None) -> dict[str, bytes]:
    """The students' assignments, by file name."""
    files = {}
    for path in sorted(HANDOUTS.glob("*.ipynb")):
        handout = nbformat.read(path, as_version=4)
        files[f"assignments/{path.name}"] = as_file(with_install_cell(handout, site))
    return files
