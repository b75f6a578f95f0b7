"""The first cell of every notebook, which installs the library from the site if it is missing."""

import copy
import functools
import re
import zlib

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from qimg_book.contents import PACKAGE_FOLDER

INSTALL_FILE = "install.txt"  # in the site: a requirements file that names the current wheel

# What chapters import beyond the library's own needs. The `lab` extra has these too, but would
# replace the Jupyter packages that Colab depends on.
_OTHER_PACKAGES = {
    "cirq_google": "cirq-google",
    "ipywidgets": "ipywidgets",
    "qiskit": "qiskit",
    "skimage": "scikit-image",
    "sklearn": "scikit-learn",
    "sympy": "sympy",
}

# The grader knows this cell by its `pip install`, and by its defining no function.
_LIBRARY = """\
# @title Install the book's library, if it is missing
import importlib.metadata
import importlib.util
import pathlib
import sys
import zlib

SITE = "<site>"  # the address of the published book

if not importlib.util.find_spec("qimg_lib"):
    if not SITE:
        raise ModuleNotFoundError(
            "The book's library, qimg-lib, is missing. Set SITE in this cell to the "
            "address of the published book, or install it from a copy of the book's "
            "repository. A package of that name from anywhere else is not ours."
        )
    %pip install --quiet --no-cache-dir --requirement {SITE.rstrip("/")}/<file>
    importlib.invalidate_caches()
    if not importlib.util.find_spec("qimg_lib"):
        raise ModuleNotFoundError(
            f"qimg-lib was not installed from {SITE}; pip says why above. "
            "It needs Python 3.11 or newer, and that site must be online."
        )
"""

_OTHER = """\
if not importlib.util.find_spec("<module>"):
    %pip install --quiet <package>
"""

_CHECKS = """\

for _name in sys.modules.keys() & {"matplotlib", "numpy", "pandas", "scipy"}:
    if sys.modules[_name].__version__ != importlib.metadata.version(_name):
        raise ImportError(f"{_name} was updated. Restart the kernel, and run again.")

_root = pathlib.Path(importlib.util.find_spec("qimg_lib").origin).parents[1]
_files = [*_root.glob("qimg_lib/**/*.py"), *_root.glob("qimg_book/**/*.py")]
if sum(zlib.crc32(_file.read_text("utf-8").encode()) for _file in _files) != <checksum>:
    print(
        "This notebook and the installed library are from different builds of the book.",
        "If a cell fails, get the notebook again, or update the library and restart:",
        f"%pip install -r {SITE.rstrip('/') or 'SITE'}/<file>",
        sep="\\n",
    )"""


def install_cell(site: str | None, code: str = "") -> NotebookNode:
    """The cell.

    Args:
        site: The published book's address. Without it the cell can only say what to do.
        code: The rest of the notebook's code, for the sake of other packages that it imports.
    """
    imported = set(re.findall(r"(?m)^\s*(?:import|from) (\w+)", code))
    others = [
        _OTHER.replace("<module>", module).replace("<package>", package)
        for module, package in _OTHER_PACKAGES.items()
        if module in imported
    ]
    values = {"site": site or "", "file": INSTALL_FILE, "checksum": str(_checksum())}
    source = re.sub(r"<(\w+)>", lambda name: values[name[1]], "".join([_LIBRARY, *others, _CHECKS]))
    folded = {"cellView": "form", "jupyter": {"source_hidden": True}}  # on Colab, in JupyterLab
    return new_code_cell(source, id="install", metadata=folded)


def with_install_cell(notebook: NotebookNode, site: str | None) -> NotebookNode:
    """A copy of the notebook with the cell put first."""
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    extended = copy.copy(notebook)
    extended.cells = [install_cell(site, code), *notebook.cells]
    return extended


def as_file(notebook: NotebookNode) -> bytes:
    """The notebook as Jupyter would save it."""
    return f"{nbformat.writes(notebook)}\n".encode()


@functools.cache
def _checksum() -> int:
    """Of this package's code, as the cell computes it: builds may share a version number."""
    root = PACKAGE_FOLDER.parent
    files = [*root.glob("qimg_lib/**/*.py"), *root.glob("qimg_book/**/*.py")]
    return sum(zlib.crc32(file.read_text("utf-8").encode()) for file in files)
