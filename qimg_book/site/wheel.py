"""Builds the wheel that the site serves to the notebooks' first cell."""

import hashlib
import tomllib
from pathlib import Path
from urllib.parse import quote

from hatchling.builders.wheel import WheelBuilder

from qimg_book.notebooks.installing import INSTALL_FILE
from qimg_book.site.address import PACKAGE, WHEELS


def is_checkout(root: Path) -> bool:
    """Whether this folder has all that a wheel is built from."""
    return (root / "pyproject.toml").is_file() and (root / "qimg_lib").is_dir()


def write_wheel(checkout: Path, folder: Path, site: str) -> Path:
    """Writes the wheel and `INSTALL_FILE` into the site's folder, and returns the wheel.

    Its version ends in a digest of its files, as in 0.1.0+1a2b3c4d, so that neither pip nor a
    cache takes an earlier build for this one. Notebooks name only `INSTALL_FILE`, and so outlive
    the build that wrote them.
    """
    settings = (checkout / "pyproject.toml").read_text("utf-8")
    digest = hashlib.sha256(settings.encode())
    for file in WheelBuilder(str(checkout)).recurse_included_files():
        digest.update(file.distribution_path.encode() + Path(file.path).read_bytes())
    config = tomllib.loads(settings)
    config["project"]["version"] += f"+{digest.hexdigest()[:12]}"

    builder = WheelBuilder(str(checkout), config=config)
    (wheel,) = map(Path, builder.build(directory=str(folder / WHEELS), versions=["standard"]))
    sha256 = hashlib.sha256(wheel.read_bytes()).hexdigest()
    line = f"{PACKAGE} @ {site}/{WHEELS}/{quote(wheel.name)}#sha256={sha256}\n"
    (folder / INSTALL_FILE).write_text(line, "utf-8")
    return wheel
