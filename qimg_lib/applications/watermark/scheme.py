"""A watermarking scheme on one grey carrier: its circuit, and its decoders."""

import functools
import math
from collections.abc import Iterator
from typing import Any

import cirq
import numpy as np
from numpy.typing import ArrayLike

from qimg_lib.applications.watermark import circuits, groups
from qimg_lib.applications.watermark.marks import Placement, as_bits
from qimg_lib.applications.watermark.votes import ROUNDING_ERROR, Evidence, decide
from qimg_lib.classical import shapes
from qimg_lib.classical.filters import wavelet_key
from qimg_lib.classical.shapes import Shape
from qimg_lib.encodings.frqi import FRQI
from qimg_lib.encodings.layout import Counts
from qimg_lib.gates.block import CONSTRUCTIONS
from qimg_lib.inputs.arguments import one_of
from qimg_lib.inputs.pixels import from_unit, to_unit
from qimg_lib.running.memory import require_room
from qimg_lib.running.simulate import run_on_array, simulate

GREY_LEVEL = np.pi / 510  # as an FRQI angle


class Watermark:
    r"""Hides a two-tone mark in a grey carrier: a step, rotations, and the step undone.

    With $W$ for the step and $U$ for the rotations, the circuit is $W^\dagger U W$. Write a pixel
    as $z = e^{i\theta}$, and let $L$ and $D$ be its coefficients in LL and in the chosen band.
    Where the mark has a 1, the schemes do this:

    - `"printed"` is Sun and Li's scheme: $D \to e^{i\varphi} D$ after their step, which mixes
      pixels in groups of four and is no wavelet transform. The mark survives measurement, and
      the decoder decides its bits four at a time. The carrier's sides should be powers of two.
    - `"intended"` is our variant of it, with a true wavelet step. A mark in a detail band is in
      the state, but not in the measured image.
    - `"repaired"` is our wavelet scheme that survives measurement:
      $L \pm D \to e^{\pm i\varphi} (L \pm D)$, or $L \to e^{i\varphi} L$ if the band is LL.

    Qubits: those of `layout`, the FRQI layout of the carrier padded to powers of two.

    Cost: for $N$ pixels, at most $N$ CNOTs for the rotations ($N/2 + 4$ if repaired, in a detail
    band), and $O(\log^2 N)$ for the steps. Loading the carrier takes up to $N$ more.

    Reference: Sun and Li (2020), Eqs. (20) to (25). The format is in docs/watermark-format.md.

    Args:
        carrier: A grey image of at least 8 × 8, which is rounded to 8 bits.
        scheme: `"printed"`, `"intended"` or `"repaired"`, as above.
        robust: Hold 16 copies of a mark of at most 1/8 of each side, to survive JPEG.
        wavelet: Any that `WaveletTransform` takes.
        band: "LL", "LH", "HL" or "HH". By default HH, or LL if robust.
        strength: In grey levels. If repaired it is $2\varphi$, which a coefficient gains: by
            default 4, or 8 if robust. Otherwise it is $\varphi$, by default 5.
        scramble: Lay the bits along the Hilbert curve, by running `HilbertScramble`.

    Attributes:
        layout: The `FRQI` layout that the circuits act on.
        capacity: The shape of the largest mark.

    >>> from qimg_lib import sample_image
    >>> watermark = Watermark(sample_image(size=8), "intended")
    >>> state = simulate(watermark.circuit([[1, 0, 1]]), watermark.layout.qubits)
    >>> watermark.extract_state(state, shape=(1, 3))
    array([[ True, False,  True]])
    """

    def __init__(
        self,
        carrier: Any,
        scheme: str = "repaired",
        *,
        robust: bool = False,
        wavelet: Any = "db2",
        band: str | None = None,
        strength: float | None = None,
        scramble: bool = False,
    ) -> None:
        one_of(scheme, "scheme", ("printed", "intended", "repaired"))
        self._scheme, self._wavelet = scheme, wavelet_key(wavelet)
        if scheme == "printed" and self._wavelet != "db2":
            raise ValueError("The printed step has no wavelet to choose. Use scheme='repaired'.")
        self._band = ("LL" if robust else "HH") if band is None else band
        one_of(self._band, "band", tuple(circuits.BANDS))
        if strength is None:
            strength = 5 if scheme != "repaired" else 8 if robust else 4
        if not isinstance(strength, int | float | np.integer | np.floating):
            raise TypeError(f"strength must be a number of grey levels, not {strength!r}.")
        if not 0 < strength <= 64:
            raise ValueError(
                f"strength must be above 0 and at most 64 grey levels, not {strength}."
            )
        self._strength = float(strength)

        pixels = from_unit(to_unit(carrier))
        if pixels.ndim != 2 or min(pixels.shape) < 8:
            raise ValueError(
                f"The carrier has shape {pixels.shape}. Pass a grey image of at least 8×8; "
                "`embed_watermark` also takes colour."
            )
        self.layout = FRQI(shapes.padded(pixels.shape))
        require_room(len(self.layout.qubits))
        self._placement = Placement(pixels.shape, bool(robust), bool(scramble))
        self.capacity = self._placement.capacity
        # A robust bit fills a whole group of four, so its votes already decide the group at once.
        self._in_groups = scheme == "printed" and not robust
        self._inside = tuple(map(slice, pixels.shape))
        self._original = _extended(pixels)
        # A pixel that is rotated past black or white folds back, so the repair makes room first.
        swing = self._strength * (0.5 if robust else 0.75)
        margin = math.ceil(swing) if scheme == "repaired" else 0
        self._clipped = self._original.clip(margin, 255 - margin)

    def embedding(self, mark: Any, *, construction: str = "optimized") -> cirq.Circuit:
        """The embedding alone, for a register that already holds the carrier.

        The decoders expect the carrier as `circuit` loads it: clipped, and padded with its edges.
        `construction="paper"` has one multi-controlled rotation per coefficient.
        """
        one_of(construction, "construction", CONSTRUCTIONS)
        return self._embedding(self._placement.spread(as_bits(mark)), construction)

    def _embedding(self, weights: np.ndarray, construction: str = "optimized") -> cirq.Circuit:
        angles = weights * self._strength * GREY_LEVEL
        if self._scheme == "repaired":  # LL holds twice a pixel's amplitude
            middle = circuits.exchanges(self.layout, angles / 2, self._band, construction)
        else:
            middle = circuits.rotations(self.layout, angles, self._band, construction)
        step = self._step(construction)
        return cirq.Circuit(step, middle, cirq.inverse(step))

    def circuit(self, mark: Any) -> cirq.Circuit:
        """The whole circuit from the all-zero state: it loads the carrier, and embeds the mark."""
        return self.layout.encode(self._clipped) + self.embedding(mark)

    def embed(self, mark: Any) -> np.ndarray:
        """Runs the circuit, and returns the 8-bit image that endlessly many shots would give."""
        return self.layout.decode(self._run(self.circuit(mark)))[self._inside].copy()

    def extract(self, marked: Any, shape: Shape | None = None) -> np.ndarray:
        """Decodes the mark from an 8-bit image: the whole capacity, or its corner of that shape."""
        if self._in_groups:
            seen = self._grouped_image(self._checked(marked))
            bits = groups.nearest_patterns(seen, self._image_candidates, rounded=True)
            return self._mark_in(bits, shape)
        return decide([self._image_evidence(marked)], self._placement, shape)

    def extract_state(
        self, state: ArrayLike, shape: Shape | None = None, *, bit_order: str | None = None
    ) -> np.ndarray:
        """Decodes the mark from a state vector, which only a simulator can show.

        `bit_order` is as in `FRQI.decode`.
        """
        amplitudes = self.layout._by_color(state, bit_order).ravel()
        phase = np.exp(-1j * np.angle(amplitudes @ self._blank))
        amplitudes = (amplitudes * phase).real / np.linalg.norm(amplitudes)
        evidence = self._evidence(amplitudes, self._change(self._full()))
        return decide([evidence], self._placement, shape)

    def extract_counts(
        self, counts: Counts, shape: Shape | None = None, *, bit_order: str | None = None
    ) -> np.ndarray:
        """Decodes the mark from `layout.sample`: each amplitude is the root of a frequency.

        `counts` and `bit_order` are as in `FRQI.decode_counts`.
        """
        color, position, times = self.layout._tally(counts, bit_order)
        if not times.any():
            raise ValueError("The counts hold no shot. Pass the result of `layout.sample`.")
        outcomes = color * self._clipped.size + position
        amplitudes = np.sqrt(np.bincount(outcomes, times, self._blank.size) / times.sum())
        if self._in_groups:
            seen = self._grouped_amplitudes(amplitudes)
            bits = groups.nearest_patterns(seen, self._counts_candidates, rounded=False)
            return self._mark_in(bits, shape)
        evidence = self._evidence(amplitudes, self._full_counts_change)
        return decide([evidence], self._placement, shape)

    def _step(self, construction: str = "optimized") -> list[cirq.Operation]:
        if self._scheme == "printed":
            return circuits.printed_step(self.layout, construction)
        return circuits.wavelet_step(self.layout, self._wavelet, construction)

    def _run(self, circuit: cirq.Circuit) -> np.ndarray:
        return simulate(circuit, self.layout.qubits).real.copy()

    def _loaded(self, pixels: np.ndarray) -> np.ndarray:
        """The state of an image of the carrier's shape, inside the carrier's padding."""
        unit = self._clipped / 255
        unit[self._inside] = to_unit(pixels)
        return self._run(self.layout.encode(unit))

    def _full(self) -> np.ndarray:
        """The state with every bit set."""
        return self._run(self.circuit(np.ones(self.capacity)))

    @functools.cached_property
    def _blank(self) -> np.ndarray:
        """The state with no bit set."""
        return self._run(self.layout.encode(self._clipped))

    @functools.cached_property
    def _clipping(self) -> np.ndarray:
        """What clipping adds to the carrier's state."""
        return self._blank - self._loaded(self._original[self._inside])

    @functools.cached_property
    def _full_counts_change(self) -> np.ndarray:
        return self._change(abs(self._full()))  # counts show no signs

    @functools.cached_property
    def _full_image_change(self) -> np.ndarray:
        image = self.layout.decode(self._full(), dtype=float)
        return self._change(self._loaded(image[self._inside]))

    def _change(self, state: np.ndarray) -> np.ndarray:
        """How a state's band differs from the blank state's, as (colour, row, column)."""
        change = state - self._blank
        if np.abs(change).max() > ROUNDING_ERROR:
            change = run_on_array(self._step(), change, self.layout.qubits).real
        (height, width), (y, x) = self.layout.shape, circuits.BANDS[self._band]
        return change.reshape(2, 2, height // 2, 2, width // 2)[:, y, :, x].copy()

    def _checked(self, marked: Any) -> np.ndarray:
        pixels = from_unit(to_unit(marked))
        require_same_shape(pixels.shape, self._placement.carrier_shape)
        return pixels

    def _image_evidence(self, marked: Any) -> Evidence:
        pixels = self._checked(marked)
        full = self._full_image_change
        return self._evidence(self._loaded(pixels), full)

    def _evidence(self, state: np.ndarray, full: np.ndarray) -> Evidence:
        overlap = (self._change(state) * full).sum(axis=0)
        return Evidence(overlap, (full**2).sum(axis=0), 2 * state @ self._clipping)

    def _pattern_states(self) -> Iterator[np.ndarray]:
        """The marked state for each pattern of four bits, with that pattern in every group."""
        in_use = self._placement.spread(np.ones(self.capacity))
        repeats = [side // 2 for side in in_use.shape]
        for pattern in groups.PATTERNS:
            embedding = self._embedding(in_use * np.tile(pattern, repeats))
            yield simulate(embedding, self.layout.qubits, initial_state=self._blank).real

    @functools.cached_property
    def _image_candidates(self) -> np.ndarray:
        images = (self.layout.decode(state, dtype=float) for state in self._pattern_states())
        return np.array([self._grouped_image(255 * image[self._inside]) for image in images])

    @functools.cached_property
    def _counts_candidates(self) -> np.ndarray:
        return np.array([self._grouped_amplitudes(state) for state in self._pattern_states()])

    def _grouped_image(self, pixels: np.ndarray) -> np.ndarray:
        padded = np.zeros(self.layout.shape)  # an image does not show the padding
        padded[self._inside] = pixels
        return groups.grouped(padded, self._band)

    def _grouped_amplitudes(self, state: np.ndarray) -> np.ndarray:
        sizes = abs(state).reshape(2, *self.layout.shape)  # counts show no signs
        return groups.grouped(sizes * np.sqrt(self._clipped.size) / GREY_LEVEL, self._band)

    def _mark_in(self, band: np.ndarray, shape: Shape | None) -> np.ndarray:
        return self._placement.crop(self._placement.gather(band) > 0, shape)


def require_same_shape(marked: Shape, carrier: Shape) -> None:
    if marked != carrier:
        raise ValueError(
            f"The marked image has shape {marked}, but the carrier has shape {carrier}. "
            "Load both with the same `size` and `color`, and undo any cropping or scaling."
        )


def _extended(pixels: np.ndarray) -> np.ndarray:
    """Pads to powers of two with the nearest edge, on a torus: black would be a false edge."""
    gaps = np.subtract(shapes.padded(pixels.shape), pixels.shape)
    before = (gaps + 1) // 2
    padded = np.pad(pixels, np.transpose([before, gaps - before]), mode="edge")
    return np.roll(padded, -before, axis=(0, 1))
