"""A tiny book with the real configuration, and ways to run commands as a user would."""

import contextlib
import functools
import http.server
import json
import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

from bs4 import BeautifulSoup

ROOT = Path(__file__).resolve().parents[2]
PINS = ROOT / "requirements.txt"
PATIENCE = 60_000  # milliseconds: other tests are running beside those that use a browser

# By the name of each released page, the anchors of its sections and exercises.
RELEASED_SECTIONS = json.loads((ROOT / "tests/book/data/released-sections.json").read_bytes())

HEADER = """\
---
jupytext:
  text_representation:
    extension: .md
    format_name: myst
kernelspec:
  display_name: Python 3
  language: python
  name: python3
---

"""

TOC = """\
format: jb-book
root: book/index
parts:
  - caption: One
    numbered: 1
    chapters:
      - file: book/one/first
  - caption: Two
    numbered: 1
    chapters:
      - file: book/two/second
  - caption: Reference
    chapters:
      - file: book/bibliography
"""

NUMBERED_EQUATIONS = "$$\na\n$$ (eq-a)\n\n$$\nb\n$$ (eq-b)\n\nSee Eq. {eq}`eq-b`."

ANSWER = "**1.** How many?\n\n```{admonition} Answer\n:class: dropdown answer\nIt is seven.\n```"

FIRST = r"""(first)=
# The first

{cite:t}`le2011` and others {cite:p}`sun2020,hoyer1997` lead to [the end](#second-end), to
[the next
chapter](#second) and to [the sources](#sources). Try [this](#first-ex). Code stays: `[a](#b)`.

$$
a
=
[x](#y)
$$

```{code-cell} ipython3
---
tags: [hide-input]
mystnb:
  figure:
    caption: "Look: a number."
---
import sys

print("first runs on", sys.executable)
```

```{admonition} Take care
:class: warning
Of $x$.

And of {cite:t}`le2011`.
```

## Exercises

```{exercise} Add
:label: first-ex
What is $1 + 1$?
```

```{solution-start} first-ex
:class: dropdown
```

Count.

```{code-cell} ipython3
print("the sum is", 1 + 1)
```

```{solution-end}
```

A closing word.
"""

SECOND = """(second)=
# The second

```{code-cell} ipython3
print("second says", 6 * 7)
```

(second-end)=
## The `end`, at last
"""


def write_tiny_book(root: Path) -> Path:
    pages = {
        "_toc.yml": TOC,
        "book/index.md": "# A tiny book\n",
        "book/one/first.md": HEADER + FIRST,
        "book/two/second.md": HEADER + SECOND,
        "book/bibliography.md": "(sources)=\n# Sources\n\n```{bibliography}\n```\n",
    }
    for name, text in pages.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, "utf-8")
    for name in ("_config.yml", "book/references.bib"):
        shutil.copy(ROOT / name, root / name)
    shutil.copytree(ROOT / "book/_static", root / "book/_static")
    return root


def append(path: Path, text: str) -> None:
    path.write_text(f"{path.read_text('utf-8')}\n{text}\n", "utf-8")


def cell(code: str) -> str:
    return f"```{{code-cell}} ipython3\n{code}\n```"


def user_environment(**variables) -> dict[str, str]:
    """The environment without what would lead a command back to this checkout or its CI."""
    hidden = (
        "GITHUB_",
        "JUPYTER_",
        "PYTHONPATH",
        "PYTHONDONTWRITEBYTECODE",
        "QIMG_",
        "VIRTUAL_ENV",
    )
    kept = {name: value for name, value in os.environ.items() if not name.startswith(hidden)}
    kept["PIP_COMPILE"] = "0"  # Python compiles what it imports, far less than pip installs
    return kept | {name: str(value) for name, value in variables.items()}


def run(*command, cwd, ok=True, **variables) -> str:
    """Runs a command, asserts that it succeeds or fails as `ok` says, and returns its output."""
    result = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env=user_environment(PYTHONUTF8=1, **variables),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=1800,
    )
    assert (result.returncode == 0) == ok, result.stdout[-5000:]
    return result.stdout


def qimg(*arguments, PYTHONPATH=ROOT, **options) -> str:
    """Runs this checkout's command, whichever one is installed."""
    path = os.pathsep.join(map(str, (ROOT, PYTHONPATH)))
    return run(sys.executable, "-m", "qimg_book", *arguments, PYTHONPATH=path, **options)


@functools.cache
def parsed(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


@functools.cache
def anchors(path):
    return {tag["id"] for tag in parsed(path).select("[id]")}


class _QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@contextlib.contextmanager
def serve(folder: Path):
    """Serves a folder on localhost, and gives its address."""
    handler = functools.partial(_QuietHandler, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def fresh_clone(folder: Path) -> Path:
    """A new git repository of the checkout's files as they are now, committed or not."""
    listing = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listing.split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    author = ("-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=0")
    run("git", "init", cwd=folder)
    run("git", "add", "--all", cwd=folder)
    run("git", *author, "commit", "--no-verify", "--message", "Copy", cwd=folder)
    return folder


def new_environment(folder: Path) -> Path:
    """Makes a virtual environment, and returns the folder of its commands."""
    run(sys.executable, "-m", "venv", folder, cwd=folder.parent)
    return folder / ("Scripts" if os.name == "nt" else "bin")


def install_quickly(commands: Path, *arguments) -> None:
    """Installs into that environment with uv, which unpacks a package once for all the tests."""
    uv = (sys.executable, "-m", "uv", "pip", "install", "--python", commands.parent)
    run(*uv, *arguments, cwd=commands)
