"""Which way up a photo is: a camera stores its sensor's rows, and a tag on how to show them."""

import contextlib
import struct
import warnings
from typing import Any

from PIL import Image

ORIENTATION = 0x0112  # the tag's number, in EXIF and in TIFF
_TRANSPOSES = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}


def upright(image: Image.Image, orientation: Any) -> Image.Image:
    """The image as the tag's value asks. Like a viewer, it ignores a value with no meaning.

    Pillow's `exif_transpose` also writes all the other tags back, and fails if one is mistyped.
    """
    transpose = _TRANSPOSES.get(orientation)
    return image if transpose is None else image.transpose(transpose)


def orientation_of(image: Image.Image) -> int:
    """The value from 1 to 8 that is still to be applied, whatever state the other tags are in."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="PIL")
        image.load()  # a PNG's tags may follow its pixels, and loading sets a TIFF upright
        with contextlib.suppress(Exception):  # bad tags fail in many ways
            return int(image.getexif()[ORIENTATION])
    with contextlib.suppress(KeyError, TypeError, struct.error):
        return _search(image.info["exif"].removeprefix(b"Exif\0\0"))
    return 1


def _search(exif: bytes) -> int:
    """Looks at each 12-byte entry in turn, where Pillow stops at the first bad one."""
    order = "<" if exif.startswith(b"II") else ">"
    (start,) = struct.unpack_from(f"{order}I", exif, 4)
    (count,) = struct.unpack_from(f"{order}H", exif, start)
    for entry in range(count):
        tag, _, _, value = struct.unpack_from(f"{order}HHI4s", exif, start + 2 + 12 * entry)
        if tag == ORIENTATION:
            return max(value)  # one byte holds it, whatever the integer's width and byte order
    return 1
