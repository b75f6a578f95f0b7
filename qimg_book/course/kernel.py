"""A Jupyter kernel in an empty folder, with an `Examiner` in it, and the limits on its time."""

import ast
import contextlib
import json
import os
import queue
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

from qimg_book.course.examiner import Outcome

MOST_RESTARTS = 5
MOST_TIMEOUTS = 10  # a whole notebook may take so many times as long as one statement
_SECONDS_TO_START = 300
_NOT_REACHED = "Not reached: the notebook ran too long, or crashed too often."
_ENVIRONMENT = {
    "MPLBACKEND": "agg",
    "OPENBLAS_NUM_THREADS": "1",
    # However a student calls pip, it must not change the packages that everybody is graded with.
    "PIP_DRY_RUN": "1",
    "PIP_NO_INDEX": "1",
}
# The examiner is kept on its module, where a student's `%reset` does not reach.
_MODULE = "__import__('importlib').import_module('qimg_book.course.examiner')"


class _Stopped(Exception):
    """The code hung or killed Python, and the process is of no more use."""


class Kernel:
    """It survives a hang or a crash: a new process repeats what had run to its end."""

    def __init__(
        self, answer_names: Sequence[str], preload: str, timeout: int, cancelled: threading.Event
    ) -> None:
        """`preload` is run without the time limit, for imports that are slow on a busy machine."""
        self._setup = f"{preload}\n{_MODULE}.current = {_MODULE}.Examiner({answer_names!r})"
        self._timeout, self._cancelled = timeout, cancelled
        self._seconds, self._restarts_left = 0.0, MOST_RESTARTS
        self._process: contextlib.ExitStack | None = None
        self._history: list[tuple[str, str]] = []
        self.stops: list[str] = []

    def perform(self, where: str, code: str = "", call: str = "", *, repeat: bool) -> Outcome:
        """Runs a student's `code`, or a `call` of the examiner. `repeat` what later cells need."""
        if self._restarts_left < 0:
            return Outcome("Stopped", _NOT_REACHED, is_stopped=True)
        try:
            if self._process is None:
                self._start()
                for earlier in self._history:
                    self._timed(*earlier)
            outcome = self._timed(code, call)
        except _Stopped as stop:
            self.stops.append(f"{stop} in {where}.")
            self._restarts_left -= 1
            self.close()
            return Outcome("Stopped", f"{stop}.", is_stopped=True)
        if repeat:
            self._history.append((code, call))
        return outcome

    def close(self) -> None:
        if self._process is not None:
            self._process.close()
        self._process = None

    def _start(self) -> None:
        """Runs this interpreter, whatever kernel the user has registered as python3."""
        self._process = stack = contextlib.ExitStack()
        folder = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        self._manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        self._manager.start_kernel(
            cwd=folder,
            env=os.environ | _ENVIRONMENT | {"IPYTHONDIR": folder},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        stack.callback(self._manager.shutdown_kernel, now=True)
        self._client = self._manager.blocking_client()
        stack.callback(self._client.stop_channels)
        try:
            if (outcome := self._request(self._setup, "", _SECONDS_TO_START)).error:
                raise _Stopped(outcome.message)
        except _Stopped as why:
            raise OSError(f"The grading kernel does not start: {why}. Reinstall qimg-lib.") from why

    def _timed(self, code: str, call: str) -> Outcome:
        if self._seconds > (most := MOST_TIMEOUTS * self._timeout):
            self._restarts_left = 0
            raise _Stopped(f"The notebook's {most} s were used up")
        start = time.monotonic()
        try:
            return self._request(code, call, self._timeout)
        finally:
            self._seconds += time.monotonic() - start

    def _request(self, code: str, call: str, seconds: int) -> Outcome:
        """Only the reply is read. Output, which can be endless, goes to a channel left closed."""
        as_json = f"__import__('json').dumps({_MODULE}.current.{call}.__dict__)"
        expressions = {"outcome": as_json} if call else {}
        self._client.execute(
            code, silent=True, user_expressions=expressions, allow_stdin=False, stop_on_error=False
        )
        reply = self._reply(seconds)
        if not call:
            return Outcome(reply.get("ename", "")[:100], reply.get("evalue", "")[:600])
        try:
            printed = reply["user_expressions"]["outcome"]["data"]["text/plain"]
            return Outcome(**json.loads(ast.literal_eval(printed)))
        except (KeyError, ValueError, SyntaxError, TypeError) as error:
            raise _Stopped("The grader could not work") from error

    def _reply(self, seconds: int) -> dict[str, Any]:
        deadline = time.monotonic() + seconds
        while not self._cancelled.is_set():
            with contextlib.suppress(queue.Empty):
                return self._client.get_shell_msg(timeout=0.2)["content"]
            if not self._manager.is_alive():
                raise _Stopped("Python crashed or quit")
            if time.monotonic() > deadline:
                raise _Stopped(f"Stopped after {seconds} s")
        raise KeyboardInterrupt
