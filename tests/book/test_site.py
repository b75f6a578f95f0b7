"""The built site in a real browser, served from a subfolder of localhost as Pages would."""

import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect

import qimg_lib
from qimg_book.contents import Book
from qimg_book.notebooks import notebooks
from qimg_book.site.address import find_site
from tests.book.support import PATIENCE, ROOT, anchors, parsed

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("site")]

BOOK = Book(ROOT)

# What sticks out of the screen, other than inside a box that scrolls.
OVERFLOWING = """() => {
  const width = document.documentElement.clientWidth, article = document.querySelector("article");
  const scrolls = e => ["auto", "scroll"].includes(getComputedStyle(e).overflowX);
  const search = e => [...e.children].flatMap(child =>
    child.checkVisibility() && child.getBoundingClientRect().right > width + 1
      ? [child.outerHTML.slice(0, 200)]
      : scrolls(child) || child.tagName === "MJX-CONTAINER" ? [] : search(child));
  return document.documentElement.scrollWidth > width ? ["the page", ...search(article)]
                                                      : search(article);
}"""


@pytest.mark.parametrize("source", BOOK.pages, ids=lambda page: page.path.stem)
def test_the_page_renders_whole_on_a_phone_with_solutions_closed(phone, address, source):
    phone.goto(f"{address}{source.name}.html")
    phone.evaluate("async () => { await window.MathJax?.startup.promise }")
    article = phone.locator("article")

    assert article.locator("mjx-merror").all_text_contents() == []
    unknown_commands = article.locator("mjx-assistive-mml [mathcolor=red]")
    assert unknown_commands.all_text_contents() == []
    assert article.locator(".math:not(section):not(:has(mjx-container))").all_text_contents() == []

    solutions = article.locator(".solution")
    assert solutions.count() == source.body.count("{solution-start}")
    for solution in solutions.all():
        expect(solution).to_have_class(re.compile("toggle-hidden"), timeout=PATIENCE)
        expect(solution.locator("> section")).to_be_hidden()
    assert phone.evaluate(OVERFLOWING) == []

    for solution in solutions.all():
        solution.locator("button.toggle-button").first.dispatch_event("click")
        expect(solution.locator("> section")).to_be_visible(timeout=PATIENCE)
    assert phone.evaluate(OVERFLOWING) == []

    broken = "images => images.filter(i => !i.naturalWidth).map(i => i.src)"
    assert article.locator("img").evaluate_all(broken) == []


@pytest.mark.parametrize("source", BOOK.pages, ids=lambda page: page.path.stem)
def test_every_internal_link_leads_to_a_file_and_an_anchor(built_site, source):
    path = built_site / f"{source.name}.html"
    broken = []
    for tag in parsed(path).select("a[href], img[src], script[src], link[href]"):
        link = urlsplit(tag.get("href") or tag.get("src") or "")
        if link.scheme or link.netloc:
            continue
        target = (path.parent / unquote(link.path)).resolve() if link.path else path
        if not target.is_file() or (
            link.fragment and unquote(link.fragment) not in anchors(target)
        ):
            broken.append(link.geturl())
    assert broken == []


@pytest.mark.parametrize("source", BOOK.chapters, ids=lambda page: page.path.stem)
def test_the_chapter_is_numbered_executed_and_described(built_site, source):
    page = parsed(built_site / f"{source.name}.html")
    numbers = [number.text for number in page.select("article h1 .section-number")]
    is_note = "/replication/" in source.name
    assert numbers == ([] if is_note else [f"{BOOK.chapters.index(source) + 1}. "])
    assert any("✓" in output.text for output in page.select(".cell_output"))
    undescribed = [i["src"] for i in page.select("article img") if i["alt"].endswith(".png")]
    assert undescribed == []


def test_every_chapter_downloads_as_its_notebook(built_site):
    expected = notebooks(BOOK, find_site(ROOT))
    for source in BOOK.chapters:
        path = built_site / f"{source.name}.html"
        (button,) = parsed(path).select("a.btn-download-notebook-button")
        assert Path(path.parent, button["href"]).read_bytes() == expected[source.notebook]


def test_the_api_page_has_every_public_name(built_site):
    assert set(qimg_lib.__all__) <= anchors(built_site / "book/reference/api.html")


def test_each_public_name_is_described_once_on_the_page_of_its_group(built_site):
    pages = list(built_site.glob("book/reference/api/*.html"))
    for name in qimg_lib.__all__:
        assert sum(f"qimg_lib.{name}" in anchors(page) for page in pages) == 1, name


def test_the_api_has_types_and_typeset_formulas(built_site):
    entry = parsed(built_site / "book/reference/api/encodings.html").find(id="qimg_lib.FRQI").parent
    assert entry.select(".math") and "$" not in entry.text
    assert "Return type" in entry.text and "Circuit" in entry.text
    assert (
        "state (ArrayLike | StateVectorTrialResult)" in entry.text
        and "dtype (DTypeLike)" in entry.text
    )
    assert "The colour qubits: one for FRQI" in entry.text  # and not split at its colon


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("wavelet", "wavelets/[\\w-]+.html"),
        ("Hilbert", "scrambling/hilbert.html"),
        ("Grover's algorithm", "dct/grover-boyer.html"),
        ("ancilla", "wavelets/permutations.html"),
        ("shot noise", "encoding/measurement.html"),
        ("load my own image", "practice/your-photo.html"),
        ("WaveletTransform", "api/transforms.html"),
    ],
)
def test_search_puts_the_page_on_the_subject_first(phone, address, query, first):
    phone.goto(f"{address}book/index.html")
    phone.locator("button.search-button:visible").click()
    phone.locator("input[type=search]:visible").fill(query)
    phone.keyboard.press("Enter")
    result = phone.locator("#search-results li a").first
    expect(result).to_have_attribute("href", re.compile(first), timeout=PATIENCE)


@pytest.mark.parametrize(
    "name", ["frqi", "readout", "hilbert", "qmf", "packets", "survival", "arnold"]
)
def test_the_chapter_has_a_slider_whose_frames_differ(built_site, name):
    slider = parsed(built_site / f"{BOOK.find(name).name}.html").select_one("figure .qimg-slider")
    frames = [image["src"] for image in slider.select("img")]
    assert len(set(frames)) == len(frames) == int(slider.input["max"]) + 1


def test_a_slider_follows_keyboard_mouse_and_touch_and_prints_a_still(phone, address):
    phone.goto(f"{address}book/encoding/measurement.html")
    phone.evaluate("async () => { await window.MathJax?.startup.promise }")
    slider = phone.locator(".qimg-slider").first
    handle, frames = slider.locator("input"), slider.locator("img")
    right_end = {"x": handle.bounding_box()["width"] - 2, "y": 10}

    def shows(frame):
        expect(frame).to_be_visible()
        expect(slider.locator("img:visible")).to_have_count(1)
        expect(slider.locator("output")).to_have_text(frame.get_attribute("data-text"))

    handle.press("Home")
    handle.press("ArrowRight")
    shows(frames.nth(1))
    handle.click(position=right_end)
    shows(frames.last)
    handle.tap(position={"x": 2, "y": 10})
    shows(frames.first)
    phone.emulate_media(media="print")
    expect(handle).to_be_hidden()
    shows(frames.first)


@pytest.mark.parametrize("source", BOOK.pages, ids=lambda page: page.path.stem)
def test_the_page_with_its_pictures_is_under_five_megabytes(built_site, source):
    path = built_site / f"{source.name}.html"
    pictures = [image["src"] for image in parsed(path).select("img:not([src^='data:'])")]
    assert sum(file.stat().st_size for file in [path, *map(path.parent.joinpath, pictures)]) < 5e6


def test_the_menu_leads_from_the_front_page_to_a_chapter(phone, address):
    phone.goto(address)
    phone.wait_for_url("**/book/index.html")
    link = phone.locator("nav.bd-docs-nav a[href$='encoding/frqi.html']")
    expect(link).not_to_be_in_viewport()
    phone.locator("button.primary-toggle:visible").click()
    link.click()
    phone.wait_for_url("**/encoding/frqi.html")
