"""Finds the address of the published site, if the book has one."""

import importlib.metadata
import json
import os
import re
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from qimg_book.contents import installed_sources
from qimg_book.site.repository import Repository, find_repository, web_address

PACKAGE = "qimg-lib"
VARIABLE = "QIMG_SITE_URL"
WHEELS = "wheels"  # the site's folder for the wheel

# The address goes into Python code and a shell command, so it may hold nothing special to either.
_ADDRESS = re.compile(r"https?://[\w.-]+(?::\d+)?(?:/(?:[\w.~-]|%[0-9A-Fa-f]{2})+)*", re.ASCII)


def find_site(root: Path | None = None) -> str | None:
    """The site's address, without a final slash.

    It is that in `VARIABLE`, or else the GitHub Pages of the checkout in `root` (by default the
    one that this code runs from), or else the site of wherever pip got this package.
    """
    if given := os.environ.get(VARIABLE, "").strip().rstrip("/"):
        if not _ADDRESS.fullmatch(given) or given.endswith(".html"):
            raise ValueError(
                f"{VARIABLE} must be the address of the site's top folder, such as "
                "https://example.org/book, with no password, query, space or page."
            )
        return given
    repository = find_repository(root or installed_sources())
    site = repository.pages if repository else _site_of_origin()
    return site if site and _ADDRESS.fullmatch(site) else None


def _site_of_origin() -> str | None:
    """Reads pip's record of the wheel, git URL or folder that it installed."""
    try:
        record = importlib.metadata.distribution(PACKAGE).read_text("direct_url.json")
    except importlib.metadata.PackageNotFoundError:
        return None
    origin = json.loads(record or "{}")
    url = origin.get("url", "")
    if url.startswith("file:"):
        repository = find_repository(Path(url2pathname(urlsplit(url).path)))
        return repository.pages if repository else None
    if "vcs_info" in origin:
        address = web_address(url)
        return Repository(address).pages if address else None
    return url.rpartition(f"/{WHEELS}/")[0] or None
