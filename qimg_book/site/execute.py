"""Runs notebooks, each in a new kernel of this very interpreter."""

import contextlib
import importlib
import os
import re
import tempfile
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed

import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

_SIDE_BY_SIDE = 2  # a chapter may take 1 GB, so more cores are no reason for more kernels
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def execute_all(notebooks: Mapping[str, NotebookNode], timeout: int) -> Iterator[tuple[str, float]]:
    """Fills in the outputs, and yields each name with its seconds as it finishes.

    Raises:
        ValueError: A cell failed, took more than `timeout` seconds, or wrote to stderr.
    """
    # On a new machine Matplotlib indexes the fonts, and says so on stderr. Not in a cell, then.
    importlib.import_module("matplotlib.font_manager")
    pool = ThreadPoolExecutor(min(_SIDE_BY_SIDE, os.cpu_count() or 1))
    try:
        jobs = {pool.submit(_execute, name, nb, timeout): name for name, nb in notebooks.items()}
        for job in as_completed(jobs):
            yield jobs[job], job.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _execute(name: str, notebook: NotebookNode, timeout: int) -> float:
    start = time.monotonic()
    # With no folder to search, the only kernel left is the built-in one, on sys.executable.
    manager = AsyncKernelManager(
        kernel_name="python3",
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
        transport_encryption="auto" if zmq.has("curve") else "disabled",
    )
    client = NotebookClient(
        notebook,
        manager,
        timeout=timeout,
        startup_timeout=180,
        iopub_timeout=60,
        raise_on_iopub_timeout=True,
        record_timing=False,
        store_widget_state=False,
    )
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        # The user's IPython profile or Matplotlib backend would change what a cell shows.
        environment = {**os.environ, **_ONE_THREAD, "IPYTHONDIR": folder}
        environment.pop("MPLBACKEND", None)
        try:
            with contextlib.closing(ensure_event_loop()):  # Jupyter opens one for each thread
                client.execute(cwd=folder, env=environment, cleanup_kc=True)
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            report = re.sub(r"\x1b\[[\d;]*m", "", str(error))  # without IPython's colours
            raise ValueError(f"{name} failed. {report}") from None
    for cell in notebook.cells:
        if text := "".join(o.text for o in cell.get("outputs", ()) if o.get("name") == "stderr"):
            raise ValueError(f"{name} failed. This cell:\n\n{cell.source}\n\nwarned: {text}")
    return time.monotonic() - start
