import importlib.util
import struct
import zlib

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import qimg_lib as qi

GREY = qi.sample_image("camera")[100:140, 200:260]
RGB = np.dstack([GREY, 255 - GREY, GREY // 2])


def saved(tmp_path, image, name, kind=None, **options):
    image = image if isinstance(image, Image.Image) else Image.fromarray(image)
    image.save(tmp_path / name, kind, **options)
    return tmp_path / name


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        *[(f"a.{extension}", None) for extension in ("png", "bmp", "gif", "tif", "pgm", "webp")],
        ("Été à Zürich 1.PNG", "PNG"),
        ("really a png.jpg", "PNG"),
        ("no extension", "BMP"),
    ],
)
def test_lossless_files_come_back_exactly(tmp_path, name, kind):
    path = saved(tmp_path, GREY, name, kind, lossless=True)
    assert_array_equal(qi.load_image(path), GREY, strict=True)
    assert_array_equal(qi.load_image(str(path), color=True), np.dstack([GREY] * 3))


@pytest.mark.parametrize("name", ["a.jpg", "a.tif", "a.png"])
@pytest.mark.parametrize(("orientation", "turns"), [(3, 2), (6, -1), (8, 1)])
def test_exif_rotation_is_applied(tmp_path, name, orientation, turns):
    exif = Image.Exif()
    exif[0x0112] = orientation
    options = {"quality": 100} if name == "a.jpg" else {}
    path = saved(tmp_path, GREY, name, exif=exif, **options)
    assert_allclose(qi.load_image(path), np.rot90(GREY, turns).astype(int), atol=2)


def test_cmyk_jpeg_has_its_colours(tmp_path):
    path = saved(tmp_path, Image.fromarray(RGB).convert("CMYK"), "a.jpg", quality=100)
    assert_allclose(qi.load_image(path, color=True), RGB.astype(int), atol=3)


def test_palette_gives_colours_not_indices(tmp_path):
    image = Image.frombytes("P", (3, 1), bytes([0, 1, 2]))
    image.putpalette([200, 10, 30, 0, 0, 0, 5, 6, 7])
    loaded = qi.load_image(saved(tmp_path, image, "a.png", transparency=1), color=True)
    assert loaded.tolist() == [[[200, 10, 30], [255, 255, 255], [5, 6, 7]]]


@pytest.mark.parametrize("channels", [2, 4])
def test_transparency_is_shown_on_white(tmp_path, channels):
    black = np.zeros((1, 3, channels), dtype=np.uint8)
    black[..., -1] = [0, 128, 255]
    assert qi.load_image(saved(tmp_path, black, "a.png")).tolist() == [[255, 127, 0]]


def test_one_bit_is_black_and_white(tmp_path):
    assert_array_equal(qi.load_image(saved(tmp_path, GREY > 99, "a.png")), 255 * (GREY > 99))


@pytest.mark.parametrize(
    ("name", "dtype"), [("a.png", "<u2"), ("a.tif", "<u2"), ("a.tif", ">u2"), ("a.pgm", "<u2")]
)
def test_sixteen_bits_are_scaled_not_clipped(tmp_path, name, dtype):
    deep = (GREY.astype(int) * 257).astype(dtype)
    assert_array_equal(qi.load_image(saved(tmp_path, deep, name)), GREY)


@pytest.mark.parametrize("stored", [np.float32(GREY / 255), np.int32(GREY)])
def test_32_bit_tiff_runs_to_1_as_floats_and_to_255_as_integers(tmp_path, stored):
    assert_array_equal(qi.load_image(saved(tmp_path, stored, "a.tif")), GREY)


@pytest.mark.parametrize(
    "content",
    [
        b"P2\n# a comment\n3 1\n# another\n15\n0 5 # in the data\n15\n",
        b"P2\r\n3 1\r\n255\r\n0 85 255",
        b"P5\n# a comment\n3 1\n255\n\x00\x55\xff",
        b"P5 3 1 1023\n\x00\x00\x01\x55\x03\xff",
    ],
)
def test_pgm_is_read_with_comments_and_any_maximum(tmp_path, content):
    (tmp_path / "a.pgm").write_bytes(content)
    assert qi.load_image(tmp_path / "a.pgm").tolist() == [[0, 85, 255]]


def test_size_crops_the_centre_and_resizes(tmp_path):
    wide = np.zeros((400, 600), dtype=np.uint8)
    wide[:, 90:510] = 200
    path = saved(tmp_path, wide, "a.png")
    assert qi.load_image(path).shape == (400, 600)
    assert_array_equal(qi.load_image(path, size=400), 200)
    assert qi.load_image(saved(tmp_path, GREY[:28, :28], "b.png"), size=32).shape == (32, 32)


def png_header(width, height):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    header = b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + chunk(header) + chunk(b"IDAT")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"<html>Not found</html>", "not an image"),
        (b"P2 3 1 255 0 1", "truncated"),
        (png_header(10_001, 10_000), "100 megapixels"),
        (png_header(50_000, 50_000), "100 megapixels"),
        pytest.param(
            b"\0\0\0\x18ftypheic\0\0\0\0mif1heic",
            "pillow-heif",
            marks=pytest.mark.skipif(
                importlib.util.find_spec("pillow_heif") is not None, reason="has the plug-in"
            ),
        ),
    ],
)
def test_bad_files_are_named_with_the_cause(tmp_path, content, cause):
    (tmp_path / "my photo.png").write_bytes(content)
    with pytest.raises(ValueError, match=f"my photo.png.*{cause}"):
        qi.load_image(tmp_path / "my photo.png")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("extension", ["png", "jpg", "gif", "bmp", "tif", "webp", "ppm"])
def test_truncated_files_are_refused(tmp_path, extension):
    path = saved(tmp_path, RGB, f"cut.{extension}")
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    with pytest.raises(ValueError, match=f"cut.{extension}.*truncated"):
        qi.load_image(path)


def test_missing_file_and_folder_are_named(tmp_path):
    with pytest.raises(FileNotFoundError, match="gone.png"):
        qi.load_image(tmp_path / "gone.png")
    with pytest.raises(ValueError, match="folder"):
        qi.load_image(tmp_path)


@pytest.mark.parametrize("name", ["é b.PNG", "a.tiff", "a.bmp", "a.webp"])
def test_saved_images_load_unchanged(tmp_path, name):
    qi.save_image(tmp_path / name, RGB / 255)
    assert_array_equal(qi.load_image(tmp_path / name, color=True), RGB)


def test_a_failed_save_keeps_the_old_file_and_leaves_no_other(tmp_path, monkeypatch):
    def fill_the_disk(image, path, *args, **options):
        path.write_bytes(b"half")
        raise OSError(28, "No space left on device")

    qi.save_image(tmp_path / "a.png", GREY)
    monkeypatch.setattr(Image.Image, "save", fill_the_disk)
    with pytest.raises(OSError, match="a.png: No space"):
        qi.save_image(tmp_path / "a.png", RGB)
    assert [path.name for path in tmp_path.iterdir()] == ["a.png"]
    assert_array_equal(qi.load_image(tmp_path / "a.png"), GREY)


@pytest.mark.parametrize(
    ("name", "image", "words"),
    [("a.txt", GREY, "extension"), ("a.png", GREY[0], "shape"), ("a.png", GREY * 1.0, "255")],
)
def test_bad_saves_write_nothing(tmp_path, name, image, words):
    with pytest.raises(ValueError, match=words):
        qi.save_image(tmp_path / name, image)
    assert not list(tmp_path.iterdir())


RGBA = np.dstack([RGB, np.where(GREY > 99, GREY, 0)])


@pytest.mark.parametrize("form", [np.asarray, Image.fromarray])
@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.webp"])
def test_rgba_keeps_every_pixel_even_where_it_is_transparent(tmp_path, name, form):
    qi.save_image(tmp_path / name, form(RGBA))
    with Image.open(tmp_path / name) as image:
        assert_array_equal(image, RGBA)


@pytest.mark.parametrize("name", ["a.bmp", "a.ppm"])
def test_a_format_without_alpha_takes_only_opaque_rgba(tmp_path, name):
    with pytest.raises(ValueError, match="transparency.*png"):
        qi.save_image(tmp_path / name, RGBA)
    assert not list(tmp_path.iterdir())
    qi.save_image(tmp_path / name, np.dstack([RGB, np.full_like(GREY, 255)]))
    assert_array_equal(qi.load_image(tmp_path / name, color=True), RGB)


@pytest.mark.parametrize("dtype", ["<u2", ">u2"])
def test_sixteen_bit_grey_is_saved_whole_in_either_byte_order(tmp_path, dtype):
    qi.save_image(tmp_path / "a.png", np.array([[1, 300, 65535]], dtype))
    with Image.open(tmp_path / "a.png") as image:
        assert np.asarray(image).tolist() == [[1, 300, 65535]]
