"""The embedding circuit: the step into bands, rotations there, and the step undone."""

import dataclasses

import cirq
import numpy as np

from qimg_lib.classical.filters import WaveletKey
from qimg_lib.encodings.frqi import FRQI
from qimg_lib.gates.multiplexer import MultiplexedRy
from qimg_lib.gates.wires import BitReversal
from qimg_lib.transforms.wavelet import WaveletTransform

GREY_LEVEL = np.pi / 2 / 255  # as an FRQI angle

# The values of the top qubits of y and x that select each band.
BANDS = {"LL": (0, 0), "LH": (0, 1), "HL": (1, 0), "HH": (1, 1)}

# Sun and Li's C0' of Eq. (6), with one sign changed and scaled to be orthogonal: the book's G.
_C0_PRIME = cirq.MatrixGate(np.array([[3**0.5, -1], [-1, -(3**0.5)]]) / 2, name="C0'")


@dataclasses.dataclass(frozen=True)
class Embedding:
    """The settings of a `Watermark` that decide its circuit."""

    layout: FRQI
    scheme: str
    wavelet: WaveletKey
    band: str
    strength: float

    def step(self, construction: str = "optimized") -> list[cirq.Operation]:
        """The gates that sort the image into four bands."""
        if self.scheme == "printed":
            return printed_step(self.layout, construction)
        transform = WaveletTransform(self.layout.shape, self.wavelet, 1, construction)
        return [transform.on(*self.layout.position)]

    def circuit(self, weights: np.ndarray, construction: str = "optimized") -> cirq.Circuit:
        """The step, a rotation for each coefficient's weight, and the step undone."""
        angles = weights * self.strength * GREY_LEVEL
        if self.scheme == "repaired":  # a coefficient gains its angle times LL, whose size is 2
            middle = repair(self.layout, angles / 2, self.band, construction)
        else:
            middle = rotations(self.layout, angles, self.band, construction)
        step = self.step(construction)
        return cirq.Circuit(step, middle, cirq.inverse(step))


def printed_step(layout: FRQI, construction: str) -> list[cirq.Operation]:
    """Sun and Li's Eq. (20): each register is reversed, and $C_0'$ acts on its last qubit."""
    step = []
    for axis in reversed(layout.axes):
        step += [BitReversal(len(axis), construction).on(*axis), _C0_PRIME.on(axis[-1])]
    return step


def rotations(layout: FRQI, angles: np.ndarray, band: str, construction: str) -> cirq.OP_TREE:
    """Sun and Li's Eq. (24): rotates the colour of each coefficient of a band by its angle."""
    return _signed_rotations(layout, angles, {BANDS[band]: 1}, construction)


def repair(layout: FRQI, angles: np.ndarray, band: str, construction: str) -> cirq.OP_TREE:
    """Our repair: rotates the colour by +angle on LL + band, and by -angle on LL - band."""
    if band == "LL":
        return rotations(layout, angles, band, construction)
    y, x = (axis[0] for axis in layout.axes)
    # `mix` leaves the sum of the two bands in the quarter LL, and their difference in another.
    mix, difference = {
        "LH": ([cirq.H(x)], "LH"),
        "HL": ([cirq.H(y)], "HL"),
        "HH": ([cirq.CNOT(y, x), cirq.H(y)], "HL"),
    }[band]
    signs = {BANDS["LL"]: 1, BANDS[difference]: -1}
    return [mix, _signed_rotations(layout, angles, signs, construction), mix[::-1]]


def _signed_rotations(
    layout: FRQI, angles: np.ndarray, signs: dict[tuple[int, int], int], construction: str
) -> cirq.OP_TREE:
    """Adds the angles to the colour in some quarters of the array, each with its sign."""
    (y, *rows), (x, *columns) = layout.axes
    if construction == "paper":
        return [
            MultiplexedRy(2 * sign * angles, "paper")
            .on(*layout.color, *rows, *columns)
            .controlled_by(y, x, control_values=quarter)
            for quarter, sign in signs.items()
        ]
    table = np.zeros((2, 2, *angles.shape))
    for quarter, sign in signs.items():
        table[quarter] = 2 * sign * angles
    # The band's qubits come first, so that the Gray code skips zero Walsh terms in long runs.
    return MultiplexedRy(table).on(*layout.color, y, x, *rows, *columns)
