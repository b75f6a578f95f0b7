import io

import cirq
import numpy as np
import pytest
from PIL import Image

import qimg_lib as qi


@pytest.mark.parametrize(
    ("actual", "expected"),
    [
        ([1, 2], [1, 2.001]),
        ([1, np.nan], [1, np.nan]),
        ([[1, 1]], [1, 1]),
        ([], []),
        ([1j], [-1j]),
        (np.uint8([0]), np.uint8([255])),
        (np.ma.array([1, 2], mask=[0, 1]), [1, 2]),
    ],
)
def test_check_equal_fails_on_every_kind_of_difference(actual, expected):
    with pytest.raises(AssertionError, match="✗ the claim"):
        qi.check_equal(actual, expected, "the claim")


def test_check_takes_only_a_truth_value():
    with pytest.raises(AssertionError, match="✗ the claim"):
        qi.check(np.False_, "the claim")
    with pytest.raises(TypeError, match="all"):
        qi.check((False for _ in range(2)), "a generator is always true")


def test_images_keep_their_grey_scale_and_titles():
    figure = qi.show_images({"Dim": np.uint8([[10, 20]]), "Signed": [[-3.0, 5.0]]}, numbers=True)
    assert [ax.images[0].get_clim() for ax in figure.axes] == [(0, 255), (-3, 5)]
    assert [ax.get_title() for ax in figure.axes] == ["Dim", "Signed"]
    assert [text.get_text() for text in figure.axes[0].texts] == ["10", "20"]


def test_matrices_show_their_entries_and_refuse_to_hide_imaginary_parts():
    texts = qi.show_matrices({"H": cirq.unitary(cirq.H)}).axes[0].texts
    assert [text.get_text() for text in texts] == ["0.71", "0.71", "0.71", "-0.71"]
    with pytest.raises(ValueError, match="complex"):
        qi.show_matrices({"S": cirq.unitary(cirq.S)})


def test_a_long_circuit_folds_to_the_page_and_keeps_every_gate():
    frqi = qi.FRQI((4, 4))
    circuit = qi.to_elementary(frqi.encode(np.random.default_rng(0).random((4, 4))))
    figure = qi.show_circuit(circuit, frqi.labels)
    figure.savefig(io.BytesIO())
    texts = [text.get_text() for text in figure.axes[0].texts]
    assert figure.get_figwidth() <= 8 and texts.count("y1") > 1
    assert sum(text.startswith("Ry") for text in texts) == 16


def test_a_gate_that_undoes_itself_gets_no_dagger():
    a, b = cirq.LineQubit.range(2)
    figure = qi.show_circuit(cirq.inverse([cirq.H(a), cirq.CZ(a, b), cirq.T(b)]), {a: "a", b: "b"})
    assert [text.get_text() for text in figure.axes[0].texts] == ["a", "b", "T†", "H"]


def test_text_in_a_table_stays_text():
    assert "&lt;script&gt;" in qi.show_table(["name"], [["<script>"]])._repr_html_()


def drawn(image, **options):
    return qi.show_images({"Digit": image}, **options).axes[0].images[0].get_array()


@pytest.mark.parametrize("side", [4, 28])
@pytest.mark.parametrize("axes", [(0,), (2,), (0, 1), (0, 3)])
def test_spare_axes_of_length_one_are_dropped(side, axes):
    digit = np.random.default_rng(0).random((side, side))
    assert np.array_equal(drawn(np.expand_dims(digit, axes)), digit)


@pytest.mark.parametrize(("dtype", "white"), [("u1", 255), (int, 255), ("u2", 65535), (float, 255)])
@pytest.mark.parametrize("shape", [(1, 2, 3), (1, 1, 2, 3)])
def test_colours_are_scaled_and_not_clipped(dtype, white, shape):
    colors = np.array([[[0, 0.2, 1], [0.4, 0.6, 0.8]]])
    assert np.allclose(drawn(np.rint(colors * white).astype(dtype).reshape(shape)), colors)


def test_a_palette_image_shows_its_colours_and_a_masked_pixel_is_orange():
    image = Image.frombytes("P", (1, 1), b"\0")
    image.putpalette([255, 0, 51])
    assert np.allclose(drawn(image), [1, 0, 0.2])
    assert np.allclose(255 * drawn(np.ma.masked_all((1, 1, 3))), [0xE6, 0x9F, 0])


@pytest.mark.parametrize(
    ("image", "words"),
    [
        (np.zeros((5, 28, 28)), r"\(5, 28, 28\).*video\[0\]"),
        (np.zeros((1, 3, 28, 28)), "moveaxis"),
        (np.zeros((28, 28, 2)), "one channel"),
        (np.zeros((0, 4)), "empty"),
        ([[1j]], "complex"),
        ([[1], [1, 2]], "differ in length"),
        ("photo.png", "load_image"),
    ],
)
def test_what_cannot_be_shown_is_named_with_the_cure(image, words):
    with pytest.raises((ValueError, TypeError), match=f"'Digit'.*{words}"):
        drawn(image)
