"""Colab's steps without Colab: a site on localhost, and its notebooks in a new environment."""

import json
import re
import shutil
import tempfile
import zipfile
from pathlib import Path
from urllib.request import urlopen

import nbformat
import pytest
from bs4 import BeautifulSoup
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from qimg_book.notebooks import handouts
from qimg_book.notebooks.installing import install_cell
from qimg_book.site.wheel import write_wheel
from tests.book.support import (
    PINS,
    append,
    cell,
    fresh_clone,
    install_quickly,
    new_environment,
    qimg,
    run,
    serve,
    user_environment,
    write_tiny_book,
)

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("colab")]

# Some of what a Colab machine starts with. It has no Cirq.
ON_COLAB = ("ipykernel", "matplotlib", "networkx", "numpy", "pandas", "scipy", "sympy")

CHAPTER = """\
import ipywidgets

import qimg_lib as qi

photo = qi.sample_image("camera")
frqi = qi.FRQI(photo.shape)
qi.check_equal(frqi.decode(qi.simulate(frqi.encode(photo), frqi.qubits)), photo, "it is back")"""


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """A tiny book with a remote on GitHub: its site's folder, and its address on localhost."""
    book = write_tiny_book(tmp_path_factory.mktemp("book"))
    append(book / "book/two/second.md", cell(CHAPTER))
    (book / ".binder").mkdir()
    run("git", "init", cwd=book)
    run("git", "remote", "add", "origin", "git@github.com:OWNER/NAME.git", cwd=book)
    with serve(book / "_build") as server:
        qimg("build", "--chapter", "first", cwd=book, QIMG_SITE_URL=f"{server}/html/")
        yield book / "_build/html", f"{server}/html"


def execute(commands, cells):
    """Runs code cells in a new kernel of that environment, and returns what each one prints."""
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    with tempfile.TemporaryDirectory() as folder:
        argv = [str(commands / "python"), "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        Path(folder, "empty").mkdir()
        Path(folder, "empty/kernel.json").write_text(json.dumps({"argv": argv}))
        kernels = KernelSpecManager(kernel_dirs=[folder])
        manager = AsyncKernelManager(kernel_name="empty", kernel_spec_manager=kernels)
        client = NotebookClient(notebook, manager, timeout=1200, startup_timeout=300)
        environment = user_environment(IPYTHONDIR=folder)
        client.execute(cwd=folder, env=environment, cleanup_kc=True)
    return ["".join(output.get("text", "") for output in c.outputs) for c in notebook.cells]


def download(url):
    with urlopen(url) as response:
        return [c.source for c in nbformat.read(response, 4).cells if c.cell_type == "code"]


def test_the_button_names_a_notebook_that_the_workflow_pushes(published, tmp_path):
    site, _ = published
    page = BeautifulSoup((site / "book/two/second.html").read_text("utf-8"), "html.parser")
    (button,) = page.select("a.btn-colab-button")
    assert (site / "book/two" / button.img["src"]).is_file()
    assert "btn-colab-button" not in (site / "book/bibliography.html").read_text("utf-8")
    prefix = "https://colab.research.google.com/github/OWNER/NAME/blob/"
    branch, name = button["href"].removeprefix(prefix).split("/")

    checkout, origin = fresh_clone(tmp_path / "checkout"), tmp_path / "origin.git"
    run("git", "init", "--bare", origin, cwd=tmp_path)
    run("git", "remote", "add", "origin", origin, cwd=checkout)
    push = ("bash", ".ci/push-notebooks", "_build/notebooks")
    assert "no notebooks" in run(*push, cwd=checkout, ok=False)
    folder = shutil.copytree(site / "notebooks", checkout / "_build/notebooks")
    run(*push, cwd=checkout)
    (folder / "01-first.ipynb").unlink()
    run(*push, cwd=checkout)

    pushed = run("git", "ls-tree", "-r", "--name-only", branch, cwd=origin).split()
    assert pushed == [name, *handouts()]
    assert run("git", "show", f"{branch}:{name}", cwd=origin) == (folder / name).read_text("utf-8")
    assert run("git", "status", "--porcelain", cwd=checkout) == ""


def test_the_served_wheel_holds_no_solution_or_hidden_test(published):
    (path,) = published[0].glob("wheels/*")
    with zipfile.ZipFile(path) as wheel:
        names = wheel.namelist()
        notebooks = [wheel.read(name) for name in names if name.endswith(".ipynb")]
    assert [name for name in names if re.search("(^|/)(assignments|tests)/", name)] == []
    assert len(notebooks) == len(handouts())
    assert not any(re.search(b"BEGIN (SOLUTION|HIDDEN)", content) for content in notebooks)


def test_the_first_cell_installs_once_and_tells_of_another_build(published, tmp_path):
    """One test, because each step needs the environment as the one before left it."""
    site, address = published
    commands = new_environment(tmp_path / "environment")
    install_quickly(commands, "--constraint", PINS, *ON_COLAB)

    with pytest.raises(CellExecutionError, match="ModuleNotFoundError.*Set SITE"):
        execute(commands, [install_cell(None).source])
    with pytest.raises(CellExecutionError, match=f"not installed from {address}/gone"):
        execute(commands, [install_cell(f"{address}/gone").source])

    chapter = download(f"{address}/notebooks/02-second.ipynb")
    printed = execute(commands, chapter)
    assert "✓ it is back" in printed[-1] and "different builds" not in printed[0]

    # The site moves on, under the same version number. Nothing is installed unasked.
    changed = fresh_clone(tmp_path / "changed")
    append(changed / "qimg_lib/__init__.py", "CORRECTED = True")
    write_wheel(changed, site, address)
    first, imports, *_ = download(f"{address}/notebooks/assignments/frqi.ipynb")
    probe = "import qimg_lib; print(hasattr(qimg_lib, 'CORRECTED'))"
    assert execute(commands, [first, imports, probe]) == ["", "", "False\n"]

    # Its new notebooks notice the old library, and the command that they print replaces it.
    run(commands / "python", "-m", "qimg_book", "notebooks", "new", cwd=changed)
    newer = nbformat.read(changed / "new/assignments/frqi.ipynb", 4).cells[0].source
    assert f'SITE = "{address}"' in newer  # known from where pip got the wheel
    (advice,) = execute(commands, [newer])
    assert "different builds" in advice
    assert execute(commands, [advice.splitlines()[-1], newer, probe])[1:] == ["", "True\n"]

    loaded_earlier = "import numpy; numpy.__version__ = '1.0'"
    with pytest.raises(CellExecutionError, match="numpy was updated. Restart"):
        execute(commands, [loaded_earlier, newer])
