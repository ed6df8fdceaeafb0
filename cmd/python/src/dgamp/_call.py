"""One call of a command, from its keywords to its DataFrame."""

import json
import os
import re
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from . import _notebook
from ._arguments import flag_arguments
from ._concerns import concerns
from ._errors import CommandError, CommandWarning, ResultWarning
from ._process import Outcome, execute
from ._progress import Progress
from ._result import Result, to_frame
from ._values import items, scalar
from ._workspace import Workspace

_FAILED, _BAD_INPUT = 1, 2

_SHORT_NAMES = {"T": "local_iters", "J": "consensus_iters"}

# These ask for the result in another form than the JSON that the DataFrame is made from.
_EXPORT_KEYWORDS = ("output", "format", "short")

# Messages that only confirm what was read or done. They are kept, but are no warnings.
_RECEIPT = re.compile(
    r".* (has|mixes) \d+ (nodes? and \d+ (edge|arc)s?|singular values?)"
    r"|<network>: kept the directions .*"
    r"|resuming .*, with \d+ of \d+ done|shard \S+ is done; .*"
)
_LONG_WORD = re.compile(r"(\S{120})\S{20,}(\S{40})")

# The frames between a warning and the user's line: call, and the command's function.
_CALLER = 3


def call(command: str, parameters: Mapping[str, object], progress: bool | None) -> pd.DataFrame:
    """Run a command. The parameters are all those of its function, with None for each that is left open."""
    keywords = _given(parameters)
    with tempfile.TemporaryDirectory(prefix="dgamp-") as directory:
        job = _Job(command, Workspace(Path(directory)), progress)
        outcome, result = job.run(keywords, resumable="checkpoint" in parameters)

    messages = [job.tidy(message) for message in outcome.messages]
    failure = _take_failure(outcome.status, messages)
    frame = None if result is None else to_frame(result)
    if frame is None and failure is None:  # a shard has no result of its own
        frame = pd.DataFrame()
    if frame is not None:
        frame.attrs.update(job.attachments, messages=messages)

    for message in messages:
        if not _RECEIPT.fullmatch(message):
            warnings.warn(re.sub("^[Ww]arning: ", "", message), CommandWarning, stacklevel=_CALLER)
    if failure is not None:
        raise ValueError(failure) if outcome.status == _BAD_INPUT else CommandError(failure, frame)
    for concern in [] if result is None else concerns(result):
        warnings.warn(concern, ResultWarning, stacklevel=_CALLER)
    return frame


def _given(parameters: Mapping[str, object]) -> dict[str, object]:
    keywords = {name: value for name, value in parameters.items() if value is not None and name != "progress"}
    for short, long in _SHORT_NAMES.items():
        if short in keywords and long in keywords:
            raise ValueError(f"{short} and {long} are one setting; give one of the two")
        if short in keywords:
            keywords[long] = keywords.pop(short)
    return keywords


def _take_failure(status: int, messages: list[str]) -> str | None:
    """Remove the message that says why the command failed, and return it."""
    if status == 0:
        return None
    if status < 0 or not messages:
        return f"dgamp was ended by signal {-status}" if status < 0 else f"dgamp ended with status {status}"
    return messages.pop()


class _Job:
    """The runs of the executable that one call needs, and the files that they make."""

    def __init__(self, command: str, workspace: Workspace, progress: bool | None) -> None:
        self.attachments: dict[str, str | bytes] = {}
        self._command = command
        self._workspace = workspace
        self._progress = progress

    def tidy(self, message: str) -> str:
        """Take temporary paths out of a message, and the middle out of a long list."""
        return _LONG_WORD.sub(r"\1…\2", self._workspace.scrub(message))

    def run(self, keywords: dict[str, object], resumable: bool) -> tuple[Outcome, Result | None]:
        export = {name: keywords.pop(name) for name in _EXPORT_KEYWORDS if name in keywords}
        if export and resumable:  # the second run then only reads what the first has computed
            keywords.setdefault("checkpoint", self._workspace.path("checkpoint", ".ckpt"))
        plot = keywords.pop("plot", False)
        picture = self._picture(plot)
        if picture is not None:
            keywords["plot"] = picture
        files = _files(keywords.pop("files", ()))
        flags = flag_arguments(self._command, keywords, self._workspace)

        if export:  # first, since the command checks a destination before it does the work
            outcome = self._execute([*flags, *flag_arguments(self._command, export, self._workspace)], files)
            if outcome.status not in (0, _FAILED):
                return outcome, None
            if "output" not in export:
                self.attachments["text"] = outcome.stdout.decode()
            exported = outcome
        before = _version_of(picture)
        outcome = self._execute([*flags, "--format=json"], files)
        if export and outcome.status == 0 and exported.status != 0:
            outcome = Outcome(exported.status, outcome.stdout, outcome.messages + exported.messages[-1:])

        if picture is not None and _version_of(picture) != before:
            _notebook.show(picture)
            if plot is True:
                self.attachments["plot"] = picture.read_bytes()
        return outcome, self._result(outcome)

    def _picture(self, plot: object) -> Path | None:
        if isinstance(plot, bool):
            return self._workspace.path("plot", ".png") if plot else None
        return Path(scalar("plot", plot))

    def _execute(self, flags: Sequence[str], files: Sequence[str]) -> Outcome:
        return execute([self._command, *flags, "--", *files], Progress(self._command, self._progress))

    def _result(self, outcome: Outcome) -> Result | None:
        try:
            result: Result = json.loads(outcome.stdout)
        except ValueError:
            if outcome.status == 0 and outcome.stdout:
                raise
            return None
        if not result["complete"]:
            return None
        result["notes"] = [self.tidy(note) for note in result["notes"]]
        for key in ("matrix", "measurements"):
            if isinstance(paths := result["scenario"].get(key), list):
                result["scenario"][key] = [self._workspace.scrub(path) for path in paths]
        return result


def _files(groups: object) -> list[str]:
    """Return the paths among a command's arguments, each of which is a path or a list of them."""
    if not groups:
        return []
    return [scalar("files", path) for group in items("files", groups) for path in items("files", group)]


def _version_of(picture: Path | None) -> tuple[int, int] | None:
    """Return what tells a file from the one that it has replaced."""
    if picture is None or not picture.exists():
        return None
    status = os.stat(picture)
    return status.st_ino, status.st_mtime_ns
