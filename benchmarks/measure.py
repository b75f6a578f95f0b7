"""Timing a piece of work, and watching its memory."""

import contextlib
import ctypes
import gc
import re
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

Work = Callable[[], np.ndarray]


class Measurement(NamedTuple):
    seconds: float
    peak_bytes: int
    result: np.ndarray


def measure(work: Work, trace: bool = True) -> Measurement:
    """The best time of up to 30 runs, after one that warms up and records the peak memory.

    The peak is what the process grows by, on Linux, or what Python and NumPy allocate if that is
    more. `trace=False` leaves out the second, which takes minutes for a peer's many small objects.
    """
    _release_free_memory()
    before = _resident_peak(reset=True)
    if trace:
        tracemalloc.start()
    result = work()
    peak = max(tracemalloc.get_traced_memory()[1], _resident_peak() - before)
    tracemalloc.stop()
    times: list[float] = []
    while len(times) < 30 and sum(times) < (2 if len(times) >= 3 else 15):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return Measurement(min(times), peak, result)


def _release_free_memory() -> None:
    """Or the work would reuse what earlier work has freed, and the process would not grow."""
    gc.collect()
    with contextlib.suppress(OSError, AttributeError):  # only glibc has it
        ctypes.CDLL("libc.so.6").malloc_trim(0)


def _resident_peak(reset: bool = False) -> int:
    try:
        if reset:
            Path("/proc/self/clear_refs").write_text("5")
        return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    except OSError:
        return 0
