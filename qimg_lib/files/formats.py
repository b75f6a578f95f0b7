"""Saying what a file is, when it cannot be read as an image."""

import contextlib
import re
import struct
import zlib
from typing import BinaryIO

from PIL import UnidentifiedImageError

TRUNCATED = "it is truncated. Copy or download it again."
_HEIF_BRANDS = (b"heic", b"heix", b"hevc", b"hevx", b"heim", b"heis", b"mif1", b"msf1")
_EXPORT = "Export it as PNG."
# How a file begins, what it is then, and the cure.
_OTHER_KINDS = [
    (rb".{128}DICM", "a DICOM file", "Use `pydicom.dcmread({path}).pixel_array`."),
    (rb"\x93NUMPY", "a NumPy .npy file", "Use `np.load({path})`."),
    (rb"PK\x03\x04.*\.npy", "a NumPy .npz file", "Use `dict(np.load({path}))`."),
    (rb"PK\x03\x04", "a ZIP archive", "Unpack it first."),
    (rb".{344}n\+1\0", "a NIfTI file", "Use `nibabel.load({path}).get_fdata()`."),
    (rb"MATLAB 5", "a MATLAB file", "Use `scipy.io.loadmat({path})`."),
    (rb"\x89HDF|MATLAB 7", "an HDF5 file", "Use `h5py.File({path})[name][:]`."),
    (rb"%PDF", "a PDF document", _EXPORT),
    (rb"%!PS", "a PostScript drawing", _EXPORT),
    (rb"(\xef\xbb\xbf)?\s*(<\?xml.*)?<svg", "an SVG drawing", _EXPORT),
    (rb"\xff\x0a|.{4}JXL ", "a JPEG XL image", _EXPORT),
    (rb"v/1\x01", "an OpenEXR image", _EXPORT),
    (
        rb".{4}ftyp(isom|mp4|qt|M4V)|RIFF.{4}AVI |\x1aE\xdf\xa3",
        "a film",
        "Export it as a GIF or a TIFF stack, and pass `frames=True`.",
    ),
]
_IMAGE_KINDS = {
    rb"\xff\xd8": "JPEG",
    rb"\x89PNG": "PNG",
    rb"GIF8": "GIF",
    rb"RIFF....WEBP": "WebP",
    rb"II[*+]\0|MM\0[*+]": "TIFF",
}
_IDX_TYPES = {8: "u1", 9: "i1", 11: ">i2", 12: ">i4", 13: ">f4", 14: ">f8"}


def is_heif(head: bytes) -> bool:
    """Whether a file that begins so is a HEIC photo, as an iPhone takes them."""
    return head[4:8] == b"ftyp" and head[8:12] in _HEIF_BRANDS


def diagnose(file: BinaryIO, error: Exception) -> str:
    """The cause and the cure. A decoder's failure alone does not show that the file is at fault."""
    length = file.seek(0, 2)
    file.seek(0)
    head = file.read(4096)
    if not head:
        return "the file is empty. Copy or download it again."
    if other := _other_kind(head, repr(file.name) if hasattr(file, "name") else "path"):
        return other
    unknown = isinstance(error, UnidentifiedImageError)
    if unknown and is_heif(head):
        return "a HEIC file needs a plug-in. Run `pip install pillow-heif`, or export it as JPEG."
    short_webp = head.startswith(b"RIFF") and length < 8 + int.from_bytes(head[4:8], "little")
    if short_webp or re.search(
        r"truncated|not enough|failed to read \d", str(error), re.IGNORECASE
    ):
        return TRUNCATED
    kinds = (name for start, name in _IMAGE_KINDS.items() if re.match(start, head, re.DOTALL))
    kind = next(kinds, "image")
    if unknown and kind == "image":
        return "it is not an image that Pillow knows. Save it as PNG or JPEG."
    return (
        f"this {kind} file cannot be decoded here{'' if unknown else f' ({error})'}. "
        "If a viewer opens it, save it from there as PNG. If not, copy it again."
    )


def _other_kind(head: bytes, path: str) -> str | None:
    if head.startswith(b"\x1f\x8b"):
        with contextlib.suppress(zlib.error):
            head = zlib.decompressobj(wbits=31).decompress(head, 64)
        return _idx(head, f"gzip.open({path})") or "it is compressed with gzip. Unpack it first."
    for start, kind, cure in _OTHER_KINDS:
        if re.match(start, head, re.DOTALL):
            return f"it is {kind}. {cure.format(path=path)}"
    return _idx(head, f"open({path}, 'rb')")


def _idx(head: bytes, file: str) -> str | None:
    """MNIST's format: two zero bytes, the type, the number of axes, their lengths, the values."""
    if len(head) < 8 or head[:2] != b"\0\0" or head[2] not in _IDX_TYPES:
        return None
    offset = 4 + 4 * head[3]
    if not 1 <= head[3] <= 4 or len(head) < offset:
        return None
    shape = struct.unpack(f">{head[3]}I", head[4:offset])
    line = f"np.frombuffer({file}.read(), '{_IDX_TYPES[head[2]]}', offset={offset}).reshape{shape}"
    return f"it is an idx file, as MNIST's are. Use `{line}`."
