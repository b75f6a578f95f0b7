"""`qimg pdf`: the built site as one PDF, which the site then links to."""

import re
import tempfile
from pathlib import Path

from qimg_book.contents import Book
from qimg_book.site.address import find_site
from qimg_book.site.pdf.manuscript import manuscript
from qimg_book.site.pdf.printing import find_browser, print_pdf

FILE = "book.pdf"

# The theme's last entry in a page's download menu, which prints that page.
_PRINT_ENTRY = re.compile(r'<li>\s*<button onclick="window\.print\(\)"')
_ENTRY = (
    '<li><a href="{url}" class="btn btn-sm btn-download-book-button dropdown-item">'
    '<span class="btn__icon-container"><i class="fas fa-book"></i></span>'
    '<span class="btn__text-container">Whole book (PDF)</span></a></li>'
)


def make_pdf(book: Book) -> Path:
    """Writes `FILE` into the built site, and returns its path. A failure changes nothing."""
    site = book.root / "_build" / "html"
    if unbuilt := [page.name for page in book.pages if not (site / f"{page.name}.html").is_file()]:
        raise ValueError(f"{site} has no page {unbuilt[0]}. Run `qimg build` first.")
    browser = find_browser()
    if browser is None:
        raise ValueError(
            "Making the PDF needs a browser. Install Chromium or Chrome, "
            "or set CHROMIUM to the path of one."
        )
    text, headings = manuscript(book, site, find_site(book.root))
    with tempfile.TemporaryDirectory(dir=site.parent) as folder:
        source, draft = Path(folder, "book.html"), Path(folder, FILE)
        source.write_text(text, "utf-8")
        print_pdf(browser, source, headings, draft)
        draft.replace(site / FILE)
    for page in book.pages:
        _add_link(site / f"{page.name}.html", "../" * page.name.count("/") + FILE)
    return site / FILE


def _add_link(path: Path, url: str) -> None:
    """Added here and not by the build, so that a site without the PDF has no dead link."""
    text, entry = path.read_text("utf-8"), _ENTRY.format(url=url)
    if entry not in text:
        path.write_text(_PRINT_ENTRY.sub(lambda match: entry + match[0], text, count=1), "utf-8")
