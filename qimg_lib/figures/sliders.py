"""Sliders that need no kernel and no network: every frame is drawn beforehand."""

import base64
import html
import io
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from matplotlib.figure import Figure
from PIL import Image

_MOST_FRAMES = 64  # every frame is stored in the page

# An attribute and not a script element, so that it works wherever the HTML is inserted.
_ON_INPUT = (
    "const box = this.closest('.qimg-slider'), frames = box.querySelectorAll('img');"
    "frames.forEach((frame, i) => frame.style.display = i == this.value ? 'block' : 'none');"
    "const text = frames[this.value].dataset.text;"
    "box.querySelector('output').textContent = text;"
    "this.setAttribute('aria-valuetext', text);"
)


class Slider:
    """Figures of which a page or a notebook shows one at a time, chosen with a slider."""

    def __init__(self, frames: dict[str, bytes], start: str, label: str, alt: str) -> None:
        self._frames = frames  # PNG files, by the text beside the slider
        self._start, self._label, self._alt = start, label, alt

    def __repr__(self) -> str:
        return f"<slider for {self._label}: {', '.join(self._frames)}>"

    def _repr_png_(self) -> bytes:
        """The still, for viewers that show no HTML."""
        return self._frames[self._start]

    def _repr_html_(self) -> str:
        label, start = html.escape(self._label), html.escape(self._start)
        position = list(self._frames).index(self._start)
        # Without autocomplete="off" a reloaded page would restore the handle, but not the frame.
        return f"""<div class="qimg-slider">{"".join(map(self._image, self._frames))}
<div style="margin-top: 0.4em">{label}: <output style="font-weight: bold">{start}</output></div>
<input type="range" min="0" max="{len(self._frames) - 1}" value="{position}" autocomplete="off"
 aria-label="{label}" aria-valuetext="{start}" oninput="{_ON_INPUT}"
 style="width: 100%; max-width: 30em; height: 2em; cursor: pointer"></div>"""

    def _image(self, text: str) -> str:
        file = io.BytesIO()  # lossless WebP has the same pixels as PNG, in about half the bytes
        Image.open(io.BytesIO(self._frames[text])).save(file, "webp", lossless=True)
        source = f"data:image/webp;base64,{base64.b64encode(file.getvalue()).decode()}"
        alt = html.escape(f"{self._alt} {self._label}: {text}.".strip())
        display = "block" if text == self._start else "none"
        return (
            f'<img src="{source}" alt="{alt}" data-text="{html.escape(text)}" '
            f'style="display: {display}; max-width: 100%; margin: auto">'
        )


def show_slider(
    draw: Callable[[Any], Figure],
    values: Iterable[Any] | Mapping[str, Any],
    *,
    label: str,
    alt: str = "",
    start: Any = None,
) -> Slider:
    """One figure for each value, with a slider that moves by mouse, touch or arrow keys.

    All the figures are drawn at once, so the slider also works on a published page.

    Args:
        draw: Returns the figure for one value, as `show_images` does. Keep its size constant.
        values: The slider's stops, or a dictionary from the text to show to the value.
        label: What the slider changes.
        alt: What the figures show, for readers who cannot see them.
        start: The stop, or the dictionary's key, that is shown first and in print.
            By default the first.
    """
    pairs = values.items() if isinstance(values, Mapping) else ((v, v) for v in values)
    stops = {_text(name): value for name, value in pairs}
    if not 2 <= len(stops) <= _MOST_FRAMES:
        raise ValueError(f"A slider needs 2 to {_MOST_FRAMES} different values, not {len(stops)}.")
    first = next(iter(stops)) if start is None else _text(start)
    if first not in stops:
        raise ValueError(f"start={start!r} is not a stop. Choose from {', '.join(stops)}.")
    frames = {text: _png(draw(value)) for text, value in stops.items()}
    return Slider(frames, first, label, alt)


def _text(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _png(figure: Figure) -> bytes:
    if not isinstance(figure, Figure):
        raise TypeError(
            f"draw must return a figure, not {type(figure).__name__}. "
            "End it with, for instance, `return qi.show_images(...)`."
        )
    file = io.BytesIO()
    figure.savefig(file, format="png")
    return file.getvalue()
