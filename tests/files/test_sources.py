"""Bad EXIF, open files, animations, and files that are no images."""

import base64
import gzip
import io
import re
import struct
import urllib.request
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import qimg_lib as qi

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

GREY = qi.sample_image("camera")[100:116, 200:224]
VIDEO = np.stack([GREY, 255 - GREY, GREY // 2])


def encoded(array, kind, **options):
    file = io.BytesIO()
    best = {"quality": 100} if kind == "JPEG" else {"lossless": True}
    Image.fromarray(array).save(file, kind, **best | options)
    return file.getvalue()


def animation(kind, **options):
    rest = [Image.fromarray(frame) for frame in VIDEO[1:]]
    return encoded(VIDEO[0], kind, save_all=True, append_images=rest, **options)


def exif(*entries):
    """Each entry is a tag, a type, a count and four bytes. These ask for a quarter turn."""
    entries = {274: (274, 3, 1, b"\6"), 296: (296, 3, 1, b"\2")} | {e[0]: e for e in entries}
    table = b"".join(struct.pack("<HHI4s", *entry) for entry in sorted(entries.values()))
    return b"Exif\0\0II*\0" + struct.pack("<IH", 8, len(entries)) + table + bytes(4)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP"])
@pytest.mark.parametrize(
    "entry",
    [
        (282, 2, 3, b"72"),
        (282, 2, 2, b"7"),
        (271, 2, 99, b"\xff\xff"),
        (274, 1, 1, b"\6"),
        (274, 2, 2, b"6"),
        (34665, 2, 3, b"no"),
    ],
    ids=["text", "one letter", "points outside", "byte", "digit", "bad directory"],
)
def test_a_photo_with_one_bad_tag_loads_upright(kind, entry):
    loaded = qi.load_image(encoded(GREY, kind, exif=exif(entry)))
    assert_allclose(loaded, np.rot90(GREY, -1).astype(int), atol=2)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.sampled_from(["JPEG", "PNG", "WEBP"]),
    st.tuples(
        st.sampled_from([256, 271, 282, 283, 296, 306, 34665, 34853]),
        st.integers(0, 17),
        st.integers(0, 9),
        st.binary(max_size=4),
    ),
)
def test_no_other_tag_can_hide_the_orientation(kind, entry):
    loaded = qi.load_image(encoded(GREY, kind, exif=exif((282, 3, 1, b"H"), entry)))
    assert_allclose(loaded, np.rot90(GREY, -1).astype(int), atol=2)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP"])
@pytest.mark.parametrize("junk", [b"junk", b"not a TIFF header", b"II*\0\xff\xff\xff\x7f"])
def test_exif_that_is_all_junk_is_ignored(kind, junk):
    loaded = qi.load_image(encoded(GREY, kind, exif=b"Exif\0\0" + junk))
    assert_allclose(loaded, GREY.astype(int), atol=2)


def test_a_png_whose_exif_has_a_wrong_checksum_loads_upright():
    file = encoded(GREY, "PNG", exif=exif((271, 2, 3, b"abc"))).replace(b"abc", b"xyz")
    assert_array_equal(qi.load_image(file), np.rot90(GREY, -1))


def test_twelve_bit_colour_in_a_png_warns():
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    row = b"\0" + struct.pack(">6H", 0, 0, 0, 4095, 2048, 0)
    header = b"IHDR" + struct.pack(">IIBBBBB", 2, 1, 16, 2, 0, 0, 0)
    chunks = map(chunk, [header, b"IDAT" + zlib.compress(row), b"IEND"])
    with pytest.warns(UserWarning, match="stretch=True"):
        loaded = qi.load_image(b"\x89PNG\r\n\x1a\n" + b"".join(chunks), color=True)
    assert loaded.tolist() == [[[0, 0, 0], [15, 8, 0]]]


def test_stretch_widens_an_eight_bit_picture_too():
    file = encoded(np.uint8([[100, 110, 150]]), "PNG")
    assert qi.load_image(file, stretch=True).tolist() == [[0, 51, 255]]


@pytest.mark.parametrize("kind", ["PNG", "TIFF"])
def test_paths_files_and_bytes_give_the_same_picture(tmp_path, kind):
    data = encoded(GREY, kind, compression="tiff_lzw")
    (tmp_path / "a").write_bytes(data)
    (tmp_path / "a.gz").write_bytes(gzip.compress(data))
    with (tmp_path / "a").open("rb") as file, gzip.open(tmp_path / "a.gz") as packed:
        for source in (tmp_path / "a", data, bytearray(data), memoryview(data), file, file, packed):
            assert_array_equal(qi.load_image(path=source), GREY, strict=True)
        assert not file.closed


def test_a_stream_that_cannot_seek_loads():
    class Pipe(io.BytesIO):
        seek = None

        def seekable(self):
            return False

    assert_array_equal(qi.load_image(Pipe(encoded(GREY, "PNG"))), GREY)


@pytest.mark.parametrize(("source", "cure"), [(io.StringIO(), '"rb"'), (GREY, "needs no loading")])
def test_what_is_no_binary_file_is_refused_with_the_cure(source, cure):
    with pytest.raises(TypeError, match=cure):
        qi.load_image(source)


@pytest.mark.parametrize("kind", ["GIF", "PNG", "WEBP", "TIFF"])
def test_an_animation_gives_its_first_frame_with_a_warning_or_all(kind):
    with pytest.warns(UserWarning, match="first of 3 frames.*frames=True"):
        assert_array_equal(qi.load_image(animation(kind)), VIDEO[0])
    assert_array_equal(qi.load_image(animation(kind), frames=True), VIDEO, strict=True)
    assert qi.load_image(animation(kind), frames=True, size=8, color=True).shape == (3, 8, 8, 3)


def test_a_still_is_a_video_of_one_frame():
    assert_array_equal(qi.load_image(encoded(GREY, "PNG"), frames=True), [GREY])


def test_previews_are_no_frames():
    assert qi.load_image(animation("MPO")).shape == GREY.shape
    assert_array_equal(qi.load_image(animation("PNG", default_image=True), frames=True), VIDEO[1:])


def test_the_limit_counts_every_frame():
    gif = animation("GIF")
    with pytest.raises(ValueError, match="100 megapixels in 3 frames"):
        qi.load_image(gif[:6] + struct.pack("<HH", 6000, 6000) + gif[10:], frames=True)
    with pytest.raises(ValueError, match="100 megapixels.*5773"):
        qi.load_image(gif, frames=True, size=6000)


def advice(source, error=ValueError):
    with pytest.raises(error) as caught:
        qi.load_image(source)
    assert "damaged" not in str(caught.value) and "truncated" not in str(caught.value)
    return str(caught.value)


def follow(message, **names):
    return eval(re.search("`(.*)`", message)[1], {"np": np, "gzip": gzip} | names)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("array", [VIDEO, GREY[0]], ids=["images", "labels"])
def test_the_line_for_an_idx_file_reads_it(tmp_path, pack, array):
    header = struct.pack(f">HBB{array.ndim}I", 0, 8, array.ndim, *array.shape)
    (tmp_path / "Zoe's digits").write_bytes(pack(header + array.tobytes()))
    message = advice(tmp_path / "Zoe's digits")
    assert "MNIST" in message
    assert_array_equal(follow(message), array, strict=True)


def test_the_lines_for_numpy_files_read_them(tmp_path):
    np.save(tmp_path / "a.npy", GREY)
    np.savez(tmp_path / "a.npz", grey=GREY)
    assert_array_equal(follow(advice(tmp_path / "a.npy")), GREY)
    assert_array_equal(follow(advice(tmp_path / "a.npz"))["grey"], GREY)


def test_the_line_for_a_url_reads_it():
    url = "data:image/png;base64," + base64.b64encode(encoded(GREY, "PNG")).decode()
    message = advice(url, FileNotFoundError)
    assert_array_equal(follow(message, load_image=qi.load_image, urllib=urllib, url=url), GREY)
    assert "is a URL" in advice("https://example.org/photo.png", FileNotFoundError)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (bytes(128) + b"DICM" + bytes(99), "DICOM.*pydicom.dcmread"),
        (b"%PDF-1.7\n", "PDF"),
        (b'<?xml version="1.0"?>\n<svg></svg>', "SVG"),
        (b"\x89HDF\r\n\x1a\n" + bytes(99), "HDF5"),
        (b"\0\0\0\x18ftypmp42" + bytes(99), "film"),
        (encoded(GREY, "JPEG").replace(b"\xff\xc0\0\x0b\x08", b"\xff\xc1\0\x0b\x0c"), "this JPEG"),
        (encoded(GREY, "BMP")[:30] + b"\4" + encoded(GREY, "BMP")[31:], "Unsupported BMP"),
    ],
    ids=["DICOM", "PDF", "SVG", "HDF5", "MP4", "12-bit JPEG", "JPEG in BMP"],
)
def test_a_file_of_another_kind_is_named_and_not_called_damaged(content, words):
    assert re.search(words, advice(content))
