"""Executes the book, and has Jupyter Book write its pages."""

import gc
import glob
import shutil
from pathlib import Path

from jupyter_book.sphinx import build_sphinx
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from myst_nb.core.read import MystMetadataParsingError, read_myst_markdown_notebook
from nbformat import NotebookNode

from qimg_book.contents import Book, Page
from qimg_book.notebooks import notebooks
from qimg_book.site.address import find_site
from qimg_book.site.execute import execute_all


def build(book: Book, chapter: str | None = None) -> Path:
    """Builds the site, and returns its folder. A build that fails leaves the last site as it was.

    Args:
        book: The sources.
        chapter: Execute only this one. The others keep their outputs from earlier builds,
            or show none if their code has not run yet.

    Raises:
        ValueError: A cell failed, or Sphinx warned.
    """
    chosen = book.pages if chapter is None else [book.find(chapter)]
    # Finds a bad link, citation or address in a second, not after minutes of execution.
    notebooks(book, find_site(book.root))
    folder = book.root / "_build"
    outputs, draft, site = folder / "outputs", folder / "draft", folder / "html"
    shutil.rmtree(draft, ignore_errors=True)
    if chapter is None:
        shutil.rmtree(outputs, ignore_errors=True)
    idle = _execute(book, chosen, outputs)
    if idle:
        print("Shown without outputs, until they are built:", *(page.path.stem for page in idle))
    tolerated = book.config["sphinx"]["config"].get("suppress_warnings", [])
    if idle:  # such a page also lacks the pictures that its cells place elsewhere on it
        tolerated = [*tolerated, "mystnb.glue"]
    print("Writing the pages", flush=True)
    # Sphinx keeps most of its objects, and by default a fifth of its time goes to seeking garbage.
    gc.set_threshold(100_000)
    status = build_sphinx(
        book.root,
        draft / "html",
        noconfig=True,
        path_config=book.root / "_config.yml",
        confoverrides={
            "external_toc_path": (book.root / "_toc.yml").as_posix(),
            "latex_individualpages": False,
            "nb_execution_mode": "cache",
            "nb_execution_cache_path": str(outputs),
            "nb_execution_excludepatterns": [glob.escape(f"{page.name}.md") for page in idle],
            "suppress_warnings": tolerated,
        },
        quiet=True,
        warningiserror=True,
        keep_going=True,
    )
    if status != 0:
        raise ValueError("The book was not built: see Sphinx's messages above.")
    if site.exists():
        shutil.rmtree(site)
    (draft / "html").rename(site)
    shutil.rmtree(draft, ignore_errors=True)
    return site


def _execute(book: Book, chosen: list[Page], outputs: Path) -> list[Page]:
    """Runs the chosen pages into a cache for Sphinx. Returns those that have nothing in it."""
    cache = get_cache(outputs)
    read = {page.name: _read(page) for page in book.executed}
    wanted = {page.name: read[page.name] for page in chosen if page.name in read}
    finished = execute_all(wanted, book.config["execute"]["timeout"])
    for count, (name, seconds) in enumerate(finished, 1):
        print(f"[{count}/{len(wanted)}] {name} ran in {seconds:.0f} s", flush=True)
        bundle = CacheBundleIn(wanted[name], name)
        cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
    idle = []
    for page in book.executed:
        try:
            cache.match_cache_notebook(read[page.name])
        except KeyError:
            idle.append(page)
    return idle


def _read(page: Page) -> NotebookNode:
    try:
        return read_myst_markdown_notebook(page.path.read_text("utf-8"))
    except MystMetadataParsingError as error:
        raise ValueError(f"Cannot read {page.path}: {error}") from None
