import base64
import io

import cirq
import numpy as np
import pytest
from bs4 import BeautifulSoup
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.patches import Rectangle
from PIL import Image

import qimg_lib as qi

A, B = cirq.LineQubit.range(2)


def flat(grey):
    return qi.show_images({"": np.full((2, 2), grey, dtype=np.uint8)})


def middle_pixel(file):
    image = Image.open(io.BytesIO(file)).convert("L")
    return image.getpixel((image.width // 2, image.height // 2))


def test_each_stop_has_its_own_frame_and_the_start_is_the_still():
    slider = qi.show_slider(flat, [0, 128, 255], label="Grey", start=128)
    page = BeautifulSoup(slider._repr_html_(), "html.parser")
    frames = [base64.b64decode(image["src"].split(",")[1]) for image in page.select("img")]
    assert list(map(middle_pixel, frames)) == [0, 128, 255]
    assert ["none" in image["style"] for image in page.select("img")] == [True, False, True]
    assert (page.input["value"], page.output.text) == ("1", "128")
    assert middle_pixel(slider._repr_png_()) == 128


def test_text_on_a_slider_stays_text():
    text = '"><b>bold</b>'
    slider = qi.show_slider(flat, {text: 0, "other": 1}, label=text, alt=text)
    page = BeautifulSoup(slider._repr_html_(), "html.parser")
    assert page.select("b") == []
    assert page.output.text == page.input["aria-label"] == page.img["data-text"] == text


@pytest.mark.parametrize(
    ("draw", "values", "start", "message"),
    [
        (flat, [1], None, "needs 2 to 64"),
        (flat, range(100), None, "needs 2 to 64"),
        (flat, [1, 2], 3, "Choose from 1, 2"),
        (lambda value: None, [1, 2], None, "must return a figure"),
    ],
)
def test_a_slider_that_cannot_work_says_why(draw, values, start, message):
    with pytest.raises((ValueError, TypeError), match=message):
        qi.show_slider(draw, values, label="Grey", start=start)


def stage_boxes(ax):
    return [p for p in ax.patches if isinstance(p, Rectangle) and p.get_linestyle() == "--"]


def test_a_stage_is_boxed_around_its_own_gates_and_a_blank_name_is_not():
    stages = {"First": cirq.H(A), "": cirq.T(A), "A much longer name": cirq.Y(B)}
    ax = qi.show_circuit(stages).axes[0]
    inside = [
        {text.get_text() for text in ax.texts if box.get_bbox().contains(*text.get_position())}
        for box in stage_boxes(ax)
    ]
    assert inside == [{"First", "H"}, {"A much longer name", "Y"}]


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 30), min_size=1, max_size=4))
def test_stages_of_any_length_fit_the_page_and_keep_every_gate(lengths):
    figure = qi.show_circuit({f"Stage {i}": [cirq.H(A)] * n for i, n in enumerate(lengths)}, [A])
    assert figure.get_figwidth() <= 8
    assert sum(text.get_text() == "H" for text in figure.axes[0].texts) == sum(lengths)
