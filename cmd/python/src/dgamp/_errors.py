"""The exceptions and warnings of the package."""

import pandas as pd


class CommandError(RuntimeError):
    """A computation or a required check failed, although the input was good.

    ``frame`` is the result if the command wrote one all the same, and otherwise None.
    """

    def __init__(self, message: str, frame: pd.DataFrame | None = None) -> None:
        super().__init__(message)
        self.frame = frame


class ExpectationError(CommandError, AssertionError):
    """An expectation or a test does not hold. The message names the worst row, and a command that shows it again."""


class CommandWarning(UserWarning):
    """The command had something to say about the input or the result."""


class ResultWarning(CommandWarning):
    """The result holds a verdict that is not a pass, or rows whose computation did not settle."""
