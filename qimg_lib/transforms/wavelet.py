"""Wavelet pyramids and wavelet packets, for any orthogonal filter and any number of axes."""

import math
from typing import Any, ClassVar

import numpy as np

from qimg_lib.classical import shapes
from qimg_lib.classical.filters import wavelet_key
from qimg_lib.classical.lattice import factored
from qimg_lib.classical.shapes import Shape
from qimg_lib.gates.array import ArrayGate
from qimg_lib.gates.block import CONSTRUCTIONS, Operations, Qubits
from qimg_lib.inputs.arguments import one_of, whole_number
from qimg_lib.transforms.wavelet_circuits import fourier_circuit, paper_circuit
from qimg_lib.transforms.wavelet_step import step


class _FilterBank(ArrayGate):
    """What pyramids and packet trees share, which is all but the choice of bands to split."""

    wavelet: Any = "db2"
    level: int = 1
    construction: str = "optimized"

    _pyramid: ClassVar[bool]

    def __post_init__(self) -> None:
        one_of(self.construction, "construction", CONSTRUCTIONS)
        super().__post_init__()
        self._set(wavelet=wavelet_key(self.wavelet), level=whole_number(self.level, "level"))
        if self.level > (deepest := min(shapes.axis_bits(self._sides))):
            raise ValueError(
                f"level={self.level} is too deep: each level halves every side of {self._sides}. "
                f"Choose at most {deepest}, or leave the short axis out: for colour, `axes=(0, 1)`."
            )

    def _label(self) -> str:
        name = self.wavelet if isinstance(self.wavelet, str) else f"{len(self.wavelet[0])} taps"
        return f"{'DWT' if self._pyramid else 'WPT'}({name}, {self.level})"

    def _circuit(self, qubits: Qubits) -> Operations:
        build = paper_circuit if self.construction == "paper" else fourier_circuit
        axes = self._registers(qubits)
        yield build(axes, factored(self.wavelet), self.level, self._pyramid)

    def _apply(self, rows: np.ndarray, spare: np.ndarray) -> np.ndarray:
        levels = range(self.level)
        for j in reversed(levels) if self.inverse else levels:
            band = self._band_shape(j)
            if self._pyramid and j > 0:  # only the band in the first corner is split again
                corner = rows.reshape(-1, *self.shape)[:, *map(slice, band)]
                room = spare.ravel()[: corner.size]
                result, _ = self._level(corner.copy(), room, shape=band, band=band)
                corner[...] = result.reshape(corner.shape)
            else:
                rows, spare = self._level(rows, spare, shape=self.shape, band=band)
        return rows

    def _band_shape(self, level: int) -> Shape:
        """The shape of a band after so many levels."""
        sides = enumerate(self.shape)
        return tuple(side // 2**level if axis in self._along else side for axis, side in sides)

    def _level(
        self, data: np.ndarray, spare: np.ndarray, shape: Shape, band: Shape
    ) -> tuple[np.ndarray, np.ndarray]:
        """Splits every band of an array of this shape. Returns the result, and the spare."""
        for axis in self._along:
            lines = (-1, band[axis], math.prod(shape[axis + 1 :]))  # before, along, after
            step(data.reshape(lines), spare.reshape(lines), factored(self.wavelet), self.inverse)
            data, spare = spare, data
        return data, spare


class WaveletTransform(_FilterBank):
    r"""The wavelet pyramid, with the approximation in the first corner and the details around it.

    It equals `pywt.coeffs_to_array(bands, axes=axes)[0]` for the bands of
    `pywt.wavedecn(x, wavelet, "periodization", level, axes)`.

    Cost: one step with $L$ taps on an axis of $n$ qubits takes no ancilla, and at most
    $2 (n - 1)(n - 2) + (L + 1)(n - 1)$ CNOTs. Its phases are as small as $\pi / 2^{n - 2}$, which
    is expensive on an error-corrected machine. Deeper levels control only their rotations and
    shuffle.

    Reference: Klappenecker, Beth and Grassl, Section 6; Sun and Li (2020), Section 3.

    Args:
        shape: The array's shape, in powers of two. The gate spans all its axes' qubits, in order.
        wavelet: The name of an orthogonal wavelet, a `pywt.Wavelet`, low-pass taps in the order
            of `rec_lo`, or a pair from `qmf_filters`.
        level: How often to split, down to a side of length 1.
        construction: `"optimized"` shifts in the Fourier basis, `"paper"` with cascades of NOTs.
        axes: The axes to transform, by default all. `axes=(0, 1)` transforms each channel of a
            colour image by itself.

    >>> from qimg_lib import run_on_array
    >>> run_on_array(WaveletTransform(4, "haar", level=2), [1, 1, 5, 5]).round(9) + 0
    array([ 6., -4.,  0.,  0.])
    """

    _pyramid = True


class WaveletPacketTransform(_FilterBank):
    """The full packet tree: every band is split again, not only the approximation.

    Along each axis it gives PyWavelets' periodized packet nodes of that level, in natural order.
    The arguments are those of `WaveletTransform`; `level` is $k + 1$ in Li et al.

    Cost: $O(L n^2)$ gates on an axis of $n$ qubits, however deep, with no control and no ancilla.

    Reference: Li et al. (2018), Eqs. (32) to (42), (62) and (69).

    >>> from qimg_lib import run_on_array
    >>> run_on_array(WaveletPacketTransform(4, "haar", level=2), [1, 2, 5, 8]).round(9)
    array([ 8., -5., -2.,  1.])
    """

    _pyramid = False
