"""The package far from the checkout: from a wheel in a new environment, and from a git URL."""

import ast
import re
import sys
import tarfile
import zipfile
from pathlib import Path

import jupytext
import numpy as np
import pytest

import qimg_lib as qi
from qimg_book.contents import Book
from qimg_book.notebooks import handouts, notebooks
from qimg_book.writing import RECORD
from tests.book.support import (
    PINS,
    ROOT,
    append,
    fresh_clone,
    install_quickly,
    new_environment,
    run,
    write_tiny_book,
)

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("installed")]


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    return fresh_clone(tmp_path_factory.mktemp("clone"))


@pytest.fixture(scope="module")
def archives(clone, tmp_path_factory):
    """The source archive, and the wheel that is built from it."""
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, cwd=clone)
    return next(folder.glob("*.tar.gz")), next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def installed(archives, tmp_path_factory):
    """Installs the wheel with the given extras into one environment, and gives its commands."""
    commands = new_environment(tmp_path_factory.mktemp("wheel") / "environment")

    def install(extras=""):
        package = f"qimg-lib{extras} @ {archives[1].as_uri()}"
        install_quickly(commands, "--constraint", PINS, package)
        return commands

    return install


def test_no_archive_holds_a_solution_or_a_hidden_test(archives):
    with tarfile.open(archives[0]) as sdist, zipfile.ZipFile(archives[1]) as wheel:
        files = {m.name: sdist.extractfile(m).read() for m in sdist if m.isfile()}
        files |= {name: wheel.read(name) for name in wheel.namelist()}
    assert "qimg_book/sources/book/encoding/frqi.md" in files
    assert [name for name in files if re.search("(^|/)(assignments|tests)/", name)] == []
    handed_out = [content for name, content in files.items() if name.endswith(".ipynb")]
    assert len(handed_out) == 2 * len(handouts()) > 0
    assert not any(re.search(b"BEGIN (SOLUTION|HIDDEN)", content) for content in handed_out)


def test_a_git_url_installs_the_same_files_as_the_wheel(clone, archives, tmp_path):
    # The form in docs/publishing.md: the pip of Python 3.11 refuses a git URL without a host.
    url = clone.as_uri().replace("file://", "git+file://localhost", 1)
    pip = (sys.executable, "-m", "pip", "install", "--no-deps", "--target", tmp_path)
    run(*pip, f"qimg-lib @ {url}", cwd=clone.parent)

    from_git = {
        path.relative_to(tmp_path).as_posix(): path.read_bytes()
        for path in tmp_path.glob("qimg_*/**/*")
        if path.is_file()
    }
    with zipfile.ZipFile(archives[1]) as wheel:
        from_wheel = {name: wheel.read(name) for name in wheel.namelist()}
    for files in (from_git, from_wheel):
        for name in list(files):
            if Path(name).name in ("direct_url.json", "INSTALLER", "RECORD", "REQUESTED"):
                del files[name]  # pip's own notes on the install
    assert "qimg_book/sources/_toc.yml" in from_git
    assert from_git == from_wheel


def test_without_extras_the_readme_example_and_the_notebooks_work(installed, tmp_path):
    commands = installed()
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    (tmp_path / "example.py").write_text(example[1], "utf-8")
    planes = [qi.sample_image(name)[:400] for name in ("camera", "ascent", "aero")]
    qi.save_image(tmp_path / "photo.jpg", np.dstack(planes))
    run(commands / "python", "-W", "error::UserWarning", "example.py", cwd=tmp_path)

    run(commands / "qimg", "notebooks", "my notebooks", cwd=tmp_path)
    folder = tmp_path / "my notebooks"
    written = {p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*.ipynb")}
    assert written == notebooks(Book(ROOT)) | handouts()
    (folder / "02-frqi.ipynb").write_text("mine")
    run(commands / "qimg", "notebooks", "my notebooks", cwd=tmp_path)
    assert (folder / "02-frqi.ipynb").read_text() == "mine"

    assert "`book` extra" in run(commands / "qimg", "book", "copy", cwd=tmp_path, ok=False)
    assert not (tmp_path / "copy").exists()

    listing = "from qimg_book.contents import *; print(*Book(installed_sources()).files())"
    assert run(commands / "python", "-c", listing, cwd=tmp_path).split() == list(Book(ROOT).files())


def test_the_book_extra_has_all_that_the_pages_import(installed, tmp_path):
    cells = [
        cell.source
        for page in Book(ROOT).executed
        for cell in jupytext.read(page.path).cells
        if cell.cell_type == "code"
    ]
    imports = {
        ast.unparse(node)
        for cell in cells
        for node in ast.walk(ast.parse(cell))
        if isinstance(node, ast.Import | ast.ImportFrom)
    }
    assert "import cirq" in imports
    run(installed("[book]") / "python", "-c", "\n".join(imports), cwd=tmp_path)


def test_with_the_book_extra_a_copy_builds_and_keeps_its_edits(installed, tmp_path):
    """The user's contents list a few small pages, so that the whole book does not run again."""
    copy = write_tiny_book(tmp_path / "my book")
    (copy / RECORD).write_text("{}")
    front = copy / "book/index.md"
    append(front, "Edited for my course.\n\n```{api} classical\n```")

    output = run(installed("[book]") / "qimg", "book", copy, cwd=tmp_path)

    site = copy / "_build/html"
    assert str(site) in output and f"Kept your {front}" in output
    assert "Edited for my course." in (site / "book/index.html").read_text("utf-8")
    assert all((copy / name).is_file() for name in Book(ROOT).files())
    html = (site / "book/two/second.html").read_text("utf-8")
    assert "second says 42" in html and "btn-launch-button" not in html
