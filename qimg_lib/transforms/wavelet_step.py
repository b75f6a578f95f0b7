"""One wavelet step on a state, quickly.

The plain thing is `pywt.dwt(line, wavelet, "periodization")` for each line of the array, with the
two bands joined end to end. That is a product with a banded matrix, whose rows repeat, moved along
by two places. So we cut the outputs into *tiles* of about eight. Each tile is the same small matrix
times a short *window* of the inputs, and NumPy does thousands of those products in one call.
"""

import functools

import numpy as np

from qimg_lib.classical.lattice import Lattice
from qimg_lib.classical.shapes import CHUNK, chunks

_SHORTEST_TILE = 8
_NARROW = 4  # up to this width of the array, a tile is too small for a product of its own


def step(source: np.ndarray, out: np.ndarray, lattice: Lattice, inverse: bool) -> None:
    """Filters along axis 1 of a contiguous complex array with three axes, into `out`."""
    count, length, width = source.shape
    offsets, tile = _tile(lattice, length, inverse)
    bands, outputs_per_band = tile.shape[:2]
    tile_size = bands * outputs_per_band
    tiles = length // tile_size

    # The filter is real, so real and imaginary parts are just two columns to it.
    real, columns = source.real.dtype, 2 * width
    # This view of `out` puts each product straight into its band, with no shuffle afterwards.
    target = out.view(real).reshape(count, bands, tiles, outputs_per_band, columns)
    narrow = width <= _NARROW
    # A narrow window is flattened into one row, so that many windows make one large product.
    # The Kronecker product with an identity is the same filter on such a row.
    matrix = np.kron(tile, np.eye(columns)).mT if narrow else tile[:, None]
    matrix = matrix.astype(real, order="C")

    # Working in chunks keeps the windows in the processor's cache.
    for part in chunks(tiles, CHUNK // (tile_size * width)):
        starts = np.arange(part.start, part.stop) * tile_size
        places = (starts[:, None] + offsets) % length  # one row for each window
        if inverse:  # coefficient 2 k + r is entry k of band r
            places = places // 2 + (places % 2) * (length // 2)
        for lines in chunks(count, CHUNK // (length * width)):
            windows = _gather(source[lines], places).view(real)[:, None]  # the same for each band
            result = target[lines, :, part]
            if narrow:
                np.matmul(_flattened(windows), matrix, out=_flattened(result))
            else:
                np.matmul(matrix, windows, out=result)


def _gather(lines: np.ndarray, places: np.ndarray) -> np.ndarray:
    """`lines[:, places]`, without a copy if the places are a single run."""
    if len(places) == 1 and (places[0, 1:] - places[0, :-1] == 1).all():
        return lines[:, None, places[0, 0] : places[0, -1] + 1]
    return lines.take(places, axis=1, mode="clip")  # all are in range; this skips the check


def _flattened(array: np.ndarray) -> np.ndarray:
    """The last two axes as one."""
    return array.reshape(*array.shape[:-2], -1)


@functools.lru_cache(maxsize=64)
def _tile(lattice: Lattice, length: int, inverse: bool) -> tuple[np.ndarray, np.ndarray]:
    """The rows of the step's matrix for the first few outputs. All others are shifts of them.

    Returns the inputs that they use, and their weights as (output band, output, input). The
    inverse step has the transposed matrix, and its outputs form a single band.
    """
    filters, half = lattice.filters, len(lattice.angles)
    taps = 2 * half
    power_of_two = 1 << (half - 1).bit_length()  # so that the tiles fill the line
    size = min(length, max(_SHORTEST_TILE, power_of_two))
    outputs, inputs = np.ogrid[:size, -half : size + half]

    # Coefficient 2 k + r is filter r on the samples from 2 k - (half - 1) on.
    coefficient, sample = (inputs, outputs) if inverse else (outputs, inputs)
    tap = sample - (coefficient // 2) * 2 + half - 1
    weights = np.where((tap >= 0) & (tap < taps), filters[coefficient % 2, tap % taps], 0)

    # A filter that is longer than the signal winds round it. Inputs that differ by `length` are
    # then the same sample, and their weights add up.
    used = inputs[0, weights.any(axis=0)]
    offsets = np.arange(used[0], used[-1] + 1)[:length]
    same_sample = (inputs.T % length) == (offsets % length)
    wound = weights @ same_sample
    by_band = wound[None] if inverse else np.array([wound[0::2], wound[1::2]])
    return offsets, by_band
