"""The tests of suites and saved results, one at a time, for pytest's parametrize."""

import os
import re
from dataclasses import dataclass

from ._commands import test
from .typing import File

# The characters that have a meaning in the command's regular expressions. It refuses a backslash before a letter.
_SPECIAL = re.compile(r"[\\.+*?()|\[\]{}^$]")


@dataclass(frozen=True)
class Case:
    """One test of a suite, or one saved result."""

    name: str
    file: str

    def __str__(self) -> str:
        return self.name

    def run(self, *, tolerance: float | None = None, tolerance_db: float | None = None) -> None:
        """Run the test, and raise ExpectationError unless it holds. The tolerances are for a saved result."""
        __tracebackhide__ = True  # pytest then shows the caller
        exactly = "^" + _SPECIAL.sub(r"\\\g<0>", self.name) + "$"
        test(self.file, run=exactly, tolerance=tolerance, tolerance_db=tolerance_db)


def collect(*paths: File) -> list[Case]:
    """Return the tests in suites, saved results and folders of them, without running any.

    With it, each becomes a test of its own in pytest::

        @pytest.mark.parametrize("case", dgamp.collect("claims.toml"), ids=str)
        def test_claim(case):
            case.run()
    """
    listed = test([os.path.abspath(path) for path in paths], list=True)
    return [Case(name, file) for name, file in zip(listed["name"], listed["file"])]
