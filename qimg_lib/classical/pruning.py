"""Pruning the binary tree over a list of amplitudes: the most energy for the fewest nodes."""

import numpy as np


def prune(energies: np.ndarray, price: float) -> tuple[np.ndarray, int]:
    """The best subtree at this `price` for an inner node: a mask of leaves, and its inner nodes.

    From the bottom up, a leaf gains its energy, and a node gains what its children gain, less the
    price. A node that gains nothing is cut off, with all that hangs below it.

    >>> prune(np.array([0.6, 0.3, 0.1, 0.0]), price=0.2)
    (array([ True,  True, False, False]), 2)
    """
    gains = [energies]  # an array for each level, from the leaves up
    while gains[-1].size > 1:
        children = gains[-1]
        gains.append(np.maximum(children[0::2] + children[1::2] - price, 0))
    live, nodes = gains.pop() > 0, 0
    while gains:  # down again: a node stays if it gains something, and its parent stays
        nodes += int(np.count_nonzero(live))
        live = live.repeat(2) & (gains.pop() > 0)
    return live, nodes


def prune_within(energies: np.ndarray, loss: float) -> tuple[np.ndarray, int]:
    """`prune` at the highest price that loses at most `loss` of the energy, whose total is 1."""
    # The whole tree costs less than `loss` at the low price, so pruning cannot lose more.
    low, high = loss / energies.size, 1.0
    best = prune(energies, low)
    while high > 1.001 * low:  # bisect, until the price is known to 0.1%
        price = np.sqrt(low * high)
        leaves, nodes = prune(energies, price)
        lost = energies @ ~leaves
        if nodes and lost <= loss:
            low, best = price, (leaves, nodes)
        else:
            high = price
    return best
