"""The dgamp executable, and the command that starts it.

This is apart from the package dgamp so that the command does not wait for pandas to load.
"""

import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

EXECUTABLE = Path(__file__).with_name("dgamp.exe" if sys.platform == "win32" else "dgamp")


def main() -> NoReturn:
    """Hand this process's arguments to the executable, and end as it does."""
    command = [str(EXECUTABLE), *sys.argv[1:]]
    if sys.platform != "win32":
        os.execv(EXECUTABLE, command)
    # Windows cannot replace a process. Its console sends Ctrl-C to the child too, which then decides.
    signal.signal(signal.SIGINT, lambda number, frame: None)
    sys.exit(subprocess.call(command))
