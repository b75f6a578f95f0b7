"""The files of a folder or a ZIP archive. They are only ever read, and nothing is unpacked."""

import contextlib
import dataclasses
import functools
import os
import re
import stat
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

LARGEST_FILE = 200 * 2**20
LARGEST_ARCHIVE = 4 * 2**30  # unpacked
MOST_FILES = 200_000
_LITTER = ("__MACOSX", "__pycache__", "desktop.ini", "site-packages", "Thumbs.db")
_LINK = "it is a link or a special file; ask for the notebook itself"
_LARGE = f"it is larger than {LARGEST_FILE >> 20} MB; clear its outputs"


@dataclasses.dataclass(frozen=True)
class Entry:
    """A file, or without `read` a folder. `read` raises a `ValueError` that gives the reason."""

    parts: tuple[str, ...]
    read: Callable[[], bytes] | None = None


def entries_of(download: Path) -> Iterator[Entry]:
    """All that a download holds, in order, without hidden files and what systems leave behind."""
    if download.is_dir():
        return _walk(download, ())
    if download.is_file() and download.suffix.lower() == ".zip":
        return _members(download)
    raise ValueError(
        f"{download} is not a folder or a ZIP archive. Pass a platform's download, or a "
        "folder that holds a folder, or a notebook, per student."
    )


def read_file(path: Path) -> bytes:
    """The content of a file that is no link, and not too large."""
    try:
        if path.is_symlink() or not path.is_file():
            raise ValueError(_LINK)
        if path.stat().st_size > LARGEST_FILE:
            raise ValueError(_LARGE)
        return path.read_bytes()
    except OSError as error:
        raise ValueError(f"it cannot be read ({error.strerror})") from error


def _is_litter(name: str) -> bool:
    return name.startswith((".", "~$")) or name in _LITTER


def _walk(folder: Path, parts: tuple[str, ...]) -> Iterator[Entry]:
    for path in sorted(folder.iterdir(), key=lambda path: path.name):
        if _is_litter(path.name):
            continue
        # The instructor may link to a student's folder. A student's own links are not followed.
        if path.is_dir() and not (parts and path.is_symlink()):
            yield Entry((*parts, path.name))
            if os.access(path, os.R_OK | os.X_OK):
                yield from _walk(path, (*parts, path.name))
        else:
            yield Entry((*parts, path.name), functools.partial(read_file, path))


def _members(path: Path) -> Iterator[Entry]:
    """The archive is open, and its entries can be read, only until the last one has been taken."""
    too_large = (
        f"{path} holds more than {LARGEST_ARCHIVE >> 30} GB or {MOST_FILES:,} files. "
        "Download fewer students at a time."
    )
    if path.stat().st_size > LARGEST_ARCHIVE:
        raise ValueError(too_large)
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, NotImplementedError, UnicodeError) as error:
        raise ValueError(f"{path} is damaged ({error}). Download it again.") from error
    with archive:
        members = archive.infolist()
        if len(members) > MOST_FILES or sum(each.file_size for each in members) > LARGEST_ARCHIVE:
            raise ValueError(too_large)
        for member in sorted(members, key=lambda member: _name(member).split("/")):
            name = _name(member)
            parts = tuple(part for part in name.split("/") if part not in ("", "."))
            if ".." in parts or re.match(r"/|[A-Za-z]:/", name):
                raise ValueError(
                    f"{path} has a path that leads outside it: {name!r}. No platform writes that. "
                    "Download it again, and do not unpack this one."
                )
            if parts and not any(map(_is_litter, parts)):
                read = functools.partial(_read_member, archive, member)
                yield Entry(parts, None if name.endswith("/") else read)


def _name(member: zipfile.ZipInfo) -> str:
    """Many programs write UTF-8 without setting the flag for it, and some write backslashes."""
    name, utf8_flag = member.filename, 0x800
    if not member.flag_bits & utf8_flag:
        with contextlib.suppress(UnicodeError):
            name = name.encode("cp437").decode("utf-8")
    return name.replace("\\", "/")


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if stat.S_ISLNK(member.external_attr >> 16):
        raise ValueError(_LINK)
    if member.file_size > LARGEST_FILE:
        raise ValueError(_LARGE)
    # Only with these two does Python stop at the size asked for, whatever the data unpack to.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("it is packed in an unusual way; unpack the archive and grade the folder")
    try:
        with archive.open(member) as file:
            return file.read(member.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
        raise ValueError("it is damaged or encrypted in the archive; download it again") from error
