"""The rows of the orthonormal DCT-II matrix, one at a time."""

import functools
import math

import numpy as np

from qimg_lib.classical.shapes import Shape


def cosines(k: int | np.ndarray, j: int | np.ndarray, length: int) -> np.ndarray:
    """C[k, j] = s_k cos(pi k (2 j + 1) / (2 N)), where s_0 = sqrt(1 / N), others sqrt(2 / N).

    >>> cosines(1, np.arange(4), 4).round(3)
    array([ 0.653,  0.271, -0.271, -0.653])
    """
    # 4 N steps are a full circle. Dropping those in whole numbers keeps long rows accurate.
    steps = (k * (2 * j + 1)) % (4 * length)
    scale = np.sqrt(np.where(k == 0, 1, 2) / length)
    return scale * np.cos(steps * (math.pi / (2 * length)))


def pattern(position: Shape, shape: Shape) -> np.ndarray:
    """The basis signal or image of the coefficient at this position."""
    rows = [cosines(k, np.arange(side), side) for k, side in zip(position, shape, strict=True)]
    return functools.reduce(np.multiply.outer, rows)
