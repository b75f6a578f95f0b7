"""Where the book's sources are, and which pages they hold."""

import dataclasses
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

PACKAGE_FOLDER = Path(__file__).resolve().parent
HANDOUTS = PACKAGE_FOLDER / "course" / "handouts"
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}

_FRONT_MATTER = re.compile(r"\A---\n.*?\n---\n", re.DOTALL)


def installed_sources() -> Path:
    """The folder with `_toc.yml`: inside the package from a wheel, beside it in a checkout."""
    packaged = PACKAGE_FOLDER / "sources"
    return packaged if packaged.is_dir() else PACKAGE_FOLDER.parent


@dataclasses.dataclass(frozen=True)
class Page:
    """One entry of the table of contents."""

    name: str  # as in _toc.yml: book/images/frqi
    path: Path
    body: str  # without the front matter
    notebook: str | None  # its file name as a notebook, such as 02-frqi.ipynb, if it is a chapter


class Book:
    """The sources under one folder. A chapter is a page with a kernel, other than the first."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self.config = self._yaml("_config.yml")
        self.toc = toc = self._yaml("_toc.yml")
        self.pages: list[Page] = []
        self.executed: list[Page] = []
        self.chapters: list[Page] = []
        for name in (toc["root"], *_entries(toc)):
            path = self.root / f"{name}.md"
            if not path.is_file():
                raise ValueError(f"_toc.yml lists {name}, but there is no {path}.")
            text = path.read_text("utf-8")
            body = _FRONT_MATTER.sub("", text)
            has_kernel = "\nkernelspec:" in text.removesuffix(body)
            is_chapter = has_kernel and name != toc["root"]
            notebook = f"{len(self.chapters) + 1:02}-{path.stem}.ipynb" if is_chapter else None
            page = Page(name, path, body, notebook)
            self.pages.append(page)
            if has_kernel:
                self.executed.append(page)
            if is_chapter:
                self.chapters.append(page)

    def _yaml(self, name: str) -> dict[str, Any]:
        path = self.root / name
        if not path.is_file():
            raise ValueError(
                f"There is no {name} in {self.root}. Run this in a checkout of the book, "
                "or get its sources with `qimg book DIR`."
            )
        try:
            return yaml.safe_load(path.read_text("utf-8"))
        except yaml.YAMLError as error:
            raise ValueError(f"{path} is not valid YAML: {error}") from None

    def find(self, name: str) -> Page:
        """The page with this file name, with or without its folder and extension, or this label."""
        for page in self.pages:
            if page.path.stem == Path(name).stem or page.body.lstrip().startswith(f"({name})="):
                return page
        known = ", ".join(page.path.stem for page in self.chapters)
        raise ValueError(f"There is no chapter {name!r}. Choose from: {known}.")

    def files(self) -> dict[str, bytes]:
        """All that a build reads, by path from the root."""
        paths = [self.root / "_config.yml", self.root / "_toc.yml", *self.root.glob("book/**/*")]
        return {
            path.relative_to(self.root).as_posix(): path.read_bytes()
            for path in sorted(paths)
            if path.is_file() and "__pycache__" not in path.parts
        }


def _entries(node: dict[str, Any]) -> Iterator[str]:
    if "file" in node:
        yield node["file"]
    for key in ("parts", "chapters", "sections"):
        for child in node.get(key, ()):
            yield from _entries(child)
