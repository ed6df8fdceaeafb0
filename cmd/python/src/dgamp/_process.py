"""Running the executable: its output, its messages, its progress, and stopping it."""

import contextlib
import os
import re
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from dataclasses import dataclass

from dgamp_binary import EXECUTABLE

from ._progress import Progress

# In seconds: between two looks at the progress, for a child that has had the same
# Ctrl-C to end by itself, and for one that has been asked to end.
_REFRESH = 0.1
_PATIENCE = 0.75
_LAST_WAIT = 5

_BAD_INPUT = 2

_PREFIX = "dgamp: "
_CRASH = re.compile(r"^(panic|fatal error): ", re.MULTILINE)
_ESCAPE = re.compile(r"\x1b\[[\d;]*[A-Za-z]")
_BAR = re.compile(r"[a-z ]+ \.\.\. .*\]")


@dataclass(frozen=True)
class Outcome:
    status: int
    stdout: bytes
    # What it wrote to standard error, apart from why it failed.
    messages: list[str]
    failure: str | None

    @property
    def refused(self) -> bool:
        """Whether the input was bad. Go's runtime ends with the same status, when it is out of memory for one."""
        return self.status == _BAD_INPUT and not _CRASH.search(self.failure or "")


def execute(arguments: Sequence[str], progress: Progress) -> Outcome:
    """Run the executable to its end. Any exception here, such as KeyboardInterrupt, stops it first."""
    reading, writing = _open_channel(as_terminal=progress.shown)
    listener = _Listener(reading, progress)
    with tempfile.TemporaryFile() as stdout, contextlib.closing(progress):
        try:
            listener.start()
            child = subprocess.Popen([EXECUTABLE, *arguments], stdin=subprocess.DEVNULL, stdout=stdout, stderr=writing)
        finally:
            os.close(writing)
        try:
            while not listener.finished.wait(_REFRESH):
                progress.refresh()
            status = child.wait()
        except BaseException:
            _stop(child)
            raise
        stdout.seek(0)
        failure = _take_failure(status, listener.messages)
        return Outcome(status, stdout.read(), listener.messages, failure)


def _take_failure(status: int, messages: list[str]) -> str | None:
    """Remove the message that says why the executable failed, and return it."""
    if status == 0:
        return None
    if status < 0:
        return f"dgamp was ended by signal {-status}"
    return messages.pop() if messages else f"dgamp ended with status {status}"


def _open_channel(as_terminal: bool) -> tuple[int, int]:
    """Return the two ends of the child's standard error. It draws its bar only on a terminal."""
    if sys.platform != "win32" and as_terminal:
        with contextlib.suppress(OSError):  # some containers have none to give
            return os.openpty()
    return os.pipe()


def _stop(child: "subprocess.Popen[bytes]") -> None:
    """End the child so that it can save its checkpoint, which a second signal would prevent."""
    try:
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(_PATIENCE)
        child.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(_LAST_WAIT)
    finally:
        child.kill()
        child.wait()


class _Listener(threading.Thread):
    """Sorts the child's standard error into messages and progress, until the child closes it."""

    def __init__(self, descriptor: int, progress: Progress) -> None:
        super().__init__(daemon=True)
        self.messages: list[str] = []
        self.finished = threading.Event()
        self._descriptor = descriptor
        self._progress = progress

    def run(self) -> None:
        try:
            # On Linux a terminal ends in an error, and not in an empty read.
            with open(self._descriptor, encoding="utf-8", errors="replace") as lines, contextlib.suppress(OSError):
                for line in lines:
                    self._take(_ESCAPE.sub("", line).rstrip())
        finally:
            self.finished.set()

    def _take(self, line: str) -> None:
        if _BAR.fullmatch(line):
            self._progress.set_bar("" if "done!" in line else line)
        elif line.startswith(_PREFIX) or line and not self.messages:
            self.messages.append(line.removeprefix(_PREFIX))
        elif line:
            self.messages[-1] += "\n" + line
