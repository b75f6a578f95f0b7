"""Citations as plain text, for notebooks."""

from collections.abc import Iterable
from pathlib import Path

from pybtex.backends import plaintext
from pybtex.database import BibliographyData, parse_file
from pybtex.richtext import Text
from pybtex.style.formatting import plain


class Bibliography:
    """The entries of some BibTeX files."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._style = plain.Style()
        self._data = BibliographyData()
        for path in paths:
            entries = parse_file(str(path), "bibtex", encoding="utf-8").entries
            self._data.add_entries(entries.items())

    def references(self, keys: Iterable[str]) -> list[str]:
        """A line for each work, in the style and the order of the site's bibliography."""
        entries = self._style.format_bibliography(self._data, sorted(keys))
        return [entry.text.render(plaintext.Backend()) for entry in entries]

    def cite(self, keys: list[str], *, bracketed: bool) -> str:
        """`Le et al. (2011)`, or bracketed, `(Le et al., 2011)`.

        pybtex's styles have no such form: their labels are `[1]` or `[LDH11]`. The site gets it
        from sphinxcontrib-bibtex, which needs Sphinx, and `qimg notebooks` must run without that.
        """
        works = [self._authors_and_year(key) for key in keys]
        if bracketed:
            return "(" + "; ".join(f"{authors}, {year}" for authors, year in works) + ")"
        return ", ".join(f"{authors} ({year})" for authors, year in works)

    def _authors_and_year(self, key: str) -> tuple[str, str]:
        if key not in self._data.entries:
            raise ValueError(f"the bibliography has no entry {key!r}")
        entry = self._data.entries[key]
        names = [" ".join(p.prelast_names + p.last_names) for p in entry.persons["author"]]
        authors = f"{names[0]} et al." if len(names) > 2 else " and ".join(names)
        return str(Text.from_latex(authors)), entry.fields.get("year", "")
