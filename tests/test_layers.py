import ast
import subprocess
import sys
from pathlib import Path

import pytest

LIBRARY = Path(__file__).parents[1] / "qimg_lib"
MAY_IMPORT = {
    "inputs": set(),
    "classical": {"inputs"},
    "gates": {"inputs", "classical"},
    "transforms": {"inputs", "classical", "gates"},
    "running": {"inputs", "classical", "gates"},
    "encodings": {"inputs", "classical", "gates", "transforms", "running"},
    "applications": {"inputs", "classical", "gates", "transforms", "running", "encodings"},
    "files": {"inputs"},
    "checks": set(),
    "figures": {"inputs", "gates", "checks"},
}


def imported_by(folder):
    nodes = [
        node
        for path in (LIBRARY / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    ]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    return modules | {a.name for node in nodes if isinstance(node, ast.Import) for a in node.names}


def test_every_folder_has_a_place_in_the_layers():
    assert {path.parent.name for path in LIBRARY.glob("*/__init__.py")} == set(MAY_IMPORT)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_point_down(layer):
    imported = {name.split(".")[1] for name in imported_by(layer) if name.startswith("qimg_lib.")}
    assert imported and imported <= {layer, *MAY_IMPORT[layer]}


def test_the_classical_mathematics_needs_neither_cirq_nor_pillow():
    packages = {name.split(".")[0] for name in imported_by("classical")}
    assert "numpy" in packages and not packages & {"cirq", "PIL"}


def test_the_library_imports_without_jupyter():
    blocked = ["IPython", "ipykernel", "ipywidgets", "jupyter_book", "sphinx", "qimg_book"]
    program = f"import sys; sys.modules.update(dict.fromkeys({blocked})); import qimg_lib"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
