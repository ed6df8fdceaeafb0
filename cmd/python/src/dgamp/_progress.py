"""One line on standard error that says how a long job is going."""

import sys
import time

from ._notebook import in_notebook

# How long a job must last for its line to appear, in seconds.
_DELAY = 0.5


class Progress:
    """Shows the command's own bar, or the time so far while it has none."""

    def __init__(self, command: str, wanted: bool | None) -> None:
        self.shown = _is_watched() if wanted is None else wanted
        self._command = command
        self._start = time.monotonic()
        self._bar = ""
        self._line = ""

    def set_bar(self, bar: str) -> None:
        self._bar = bar

    def refresh(self) -> None:
        elapsed = time.monotonic() - self._start
        if self.shown and elapsed >= _DELAY:
            self._write(f"dgamp {self._command}: {self._bar or f'running for {elapsed:.0f} s'}")

    def close(self) -> None:
        """Erase the line."""
        if self._line:
            self._write("")
            print(end="\r", file=sys.stderr, flush=True)

    def _write(self, line: str) -> None:
        if line != self._line:
            print("\r" + line.ljust(len(self._line)), end="", file=sys.stderr, flush=True)
            self._line = line


def _is_watched() -> bool:
    return in_notebook() or sys.stderr is not None and sys.stderr.isatty()
