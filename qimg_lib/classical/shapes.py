"""Array shapes, and the registers of qubits that index them."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from qimg_lib.inputs.arguments import whole_number

Shape = tuple[int, ...]
T = TypeVar("T")

# Large states are worked on in pieces of this many amplitudes, which stay in the processor's cache.
# It must be a power of 4, so that a piece of the Hilbert curve is a square.
CHUNK = 4**7


def as_shape(shape: int | Iterable[int]) -> Shape:
    """Reads a shape as NumPy does: a length, or one length per axis."""
    if np.ndim(shape) > 1:  # type: ignore[arg-type]
        raise TypeError("Expected a shape such as (512, 512), not an array. Pass `image.shape`.")
    sides = tuple(shape) if isinstance(shape, Iterable) else (shape,)
    if not sides:
        raise ValueError("The shape has no axes. Pass one such as (8,) or (512, 512).")
    return tuple(whole_number(side, f"Each side of the shape {sides}", 1) for side in sides)


def is_power_of_two(number: int) -> bool:
    """Whether a register has exactly this many basis states."""
    return number.bit_count() == 1


def axis_bits(shape: Shape) -> Shape:
    """The number of qubits that each axis needs.

    >>> axis_bits((400, 512, 3, 1))
    (9, 9, 2, 0)
    """
    return tuple((side - 1).bit_length() for side in shape)


def padded(shape: Shape) -> Shape:
    """Each side rounded up to a power of two."""
    return tuple(1 << bits for bits in axis_bits(shape))


def zero_padded(array: np.ndarray, shape: Shape) -> np.ndarray:
    """The array with zeros after it, up to this shape. If it has the shape, it is not copied."""
    if array.shape == shape:
        return array
    return np.pad(array, [(0, extra) for extra in np.subtract(shape, array.shape)])


def split_axes(qubits: Sequence[T], shape: Shape) -> tuple[tuple[T, ...], ...]:
    """Cuts the qubits of a flattened array into one register per axis.

    >>> split_axes("abcde", (4, 8))
    (('a', 'b'), ('c', 'd', 'e'))
    """
    ends = itertools.accumulate(axis_bits(shape), initial=0)
    return tuple(tuple(qubits[start:end]) for start, end in itertools.pairwise(ends))


def reverse_bits(numbers: np.ndarray, width: int) -> np.ndarray:
    """The lowest `width` bits of each number, read backwards."""
    backwards = np.zeros_like(numbers)
    for bit in range(width):
        backwards = (backwards << 1) | ((numbers >> bit) & 1)
    return backwards


def chunks(length: int, size: int = CHUNK) -> Iterator[slice]:
    """Slices that cover range(length) in pieces of `size`."""
    size = max(size, 1)
    return (slice(start, min(start + size, length)) for start in range(0, length, size))
