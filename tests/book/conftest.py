"""What the tests of the book share: a tiny book, a browser, and the checkout's built site."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from qimg_book.site.pdf.printing import OFFLINE, find_browser
from tests.book.support import ROOT, write_tiny_book


@pytest.fixture
def tiny(tmp_path):
    return write_tiny_book(tmp_path / "tiny book é")


@pytest.fixture(scope="module")
def chromium():
    """Debian's Chromium, or Chrome. CI must have one; elsewhere the test is skipped."""
    path = find_browser()
    if path is None:
        _missing("No browser: install Chromium, or set CHROMIUM to the path of Chrome.")
    return path


@pytest.fixture(scope="module")
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.fixture(scope="module")
def built_site() -> Path:
    site = ROOT / "_build" / "html"
    if not (site / "index.html").exists():
        _missing("The book is not built: run `make book` first.")
    return site


def _missing(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
