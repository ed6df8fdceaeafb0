"""One call of a command, from its keywords to its DataFrame, its warnings or its exception."""

import re
import tempfile
import textwrap
import warnings
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from ._concerns import concerns
from ._errors import CommandError, CommandWarning, ExpectationError, ResultWarning
from ._job import Job
from ._result import Result, to_frame
from ._workspace import Workspace

_NOT_FLAGS = ("progress", "__tracebackhide__")
_SHORT_NAMES = {"T": "local_iters", "J": "consensus_iters"}

# Messages that only confirm what was read or done. They are kept, but are no warnings.
_RECEIPT = re.compile(
    r".* (has|mixes) \d+ (nodes? and \d+ (edge|arc)s?|singular values?)"
    r"|<network>: kept the directions .*"
    r"|<network> counts nodes from 0; .*"
    r"|resuming .*, with \d+ of \d+ done"
    r"|shard \S+ (is done;|leaves) .*"
    r"|skipped \d+ files? without tests, .*"
)

# A warning is charged to the line above this function and the command's own.
_CALLER = 3


def call(command: str, parameters: Mapping[str, object], progress: bool | None) -> pd.DataFrame:
    """Run a command. The parameters are all those of its function, with None for each that is left open."""
    __tracebackhide__ = True  # pytest then shows the caller
    with tempfile.TemporaryDirectory(prefix="dgamp-") as directory:
        job = Job(command, Workspace(Path(directory)), progress)
        outcome, result = job.run(_given(parameters))

    frame = pd.DataFrame() if result is None else to_frame(result)  # a shard has no result of its own
    frame.attrs.update(job.attachments, messages=outcome.messages)

    for message in outcome.messages:
        if not _RECEIPT.fullmatch(message):
            warnings.warn(re.sub("^[Ww]arning: ", "", message), CommandWarning, stacklevel=_CALLER)
    if outcome.refused:
        raise ValueError(outcome.failure)
    if outcome.failure is not None:
        raise _failure(outcome.failure, result, frame)
    if result is not None:
        for concern in concerns(result):
            warnings.warn(concern, ResultWarning, stacklevel=_CALLER)
    return frame


def _failure(message: str, result: Result | None, frame: pd.DataFrame) -> CommandError:
    if result is None:
        return CommandError(message)
    if result["command"] == "test":
        reports = [_test_report(row) for row in result["rows"] if row["verdict"] != "holds"]
        return ExpectationError("\n".join([*reports, message] if len(result["rows"]) > 1 else reports), frame)
    if any(expectation["verdict"] != "holds" for expectation in result.get("expectations", [])):
        return ExpectationError(message, frame)
    return CommandError(message, frame)


def _test_report(row: Mapping[str, object]) -> str:
    return f"{row['verdict']}: {row['name']}\n{textwrap.indent(str(row['witness']), '  ')}"


def _given(parameters: Mapping[str, object]) -> dict[str, object]:
    keywords = {name: value for name, value in parameters.items() if value is not None and name not in _NOT_FLAGS}
    for short, long in _SHORT_NAMES.items():
        if short in keywords and long in keywords:
            raise ValueError(f"{short} and {long} are one setting; give one of the two")
        if short in keywords:
            keywords[long] = keywords.pop(short)
    return keywords
