"""The Hilbert scanning matrix, by its classical recursion."""

import numpy as np

from qimg_lib.inputs.arguments import whole_number


def hilbert_matrix(n: int) -> np.ndarray:
    r"""The $2^n \times 2^n$ matrix $H_n$ that numbers the cells along the Hilbert curve, from 1.

    Reference: Jiang, Wang and Wu (2014), Eq. (2).

    >>> hilbert_matrix(2)
    array([[ 1,  2, 15, 16],
           [ 4,  3, 14, 13],
           [ 5,  8,  9, 12],
           [ 6,  7, 10, 11]])
    """
    h = np.ones((1, 1), dtype=np.int64)
    for k in range(whole_number(n, "n")):
        cells = 4**k
        second = h.T + cells
        third = h.T + 2 * cells
        fourth = h[::-1, ::-1] + 3 * cells
        right, below = (fourth, second) if k % 2 else (second, fourth)
        h = np.block([[h, right], [below, third]])
    return h
