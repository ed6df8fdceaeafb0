"""The run of the executable for one call, and the files that it makes."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from . import _notebook
from ._arguments import flag_arguments
from ._process import Outcome, execute
from ._progress import Progress
from ._result import Result
from ._values import items, scalar
from ._workspace import Workspace

# These ask for the result in another form than the JSON that the DataFrame is made from.
_EXPORT_KEYWORDS = ("output", "format", "short")

_LONG_WORD = re.compile(r"(\S{120})\S{20,}(\S{40})")


class Job:
    """One call's work. Its attachments are what belongs in the result's attrs, beside the JSON."""

    def __init__(self, command: str, workspace: Workspace, progress: bool | None) -> None:
        self.attachments: dict[str, str | bytes] = {}
        self._command = command
        self._workspace = workspace
        self._progress = progress

    def run(self, keywords: dict[str, object]) -> tuple[Outcome, Result | None]:
        export = {name: keywords.pop(name) for name in _EXPORT_KEYWORDS if name in keywords}
        picture = self._picture(keywords.pop("plot", False))
        if picture is not None:
            keywords["plot"] = picture
        files = _files(keywords.pop("files", ()))
        flags = flag_arguments(self._command, keywords, self._workspace)
        earlier_picture = _version_of(picture)

        if any(export.values()):
            outcome, document = self._export(flags, export, files)
        else:
            outcome = self._execute([*flags, "--format=json"], files)
            document = outcome.stdout

        if picture is not None and _version_of(picture) != earlier_picture:
            self._present(picture)
        return outcome, self._result(outcome, document)

    def _picture(self, plot: object) -> Path | None:
        if isinstance(plot, (bool, np.bool_)):
            return self._workspace.path("plot", ".png") if plot else None
        return Path(scalar("plot", plot))

    def _present(self, picture: Path) -> None:
        _notebook.show(picture)
        if self._workspace.holds(picture):
            self.attachments["plot"] = picture.read_bytes()

    def _export(self, flags: Sequence[str], export: dict[str, object], files: Sequence[str]) -> tuple[Outcome, bytes]:
        """Write the result in the form that was asked for, and return the JSON that the same run wrote."""
        copy = self._workspace.path("result", ".json")
        export_flags = flag_arguments(self._command, export, self._workspace)
        outcome = self._execute([*flags, *export_flags, f"--json-copy={copy}"], files)
        if "output" not in export:
            self.attachments["text"] = outcome.stdout.decode()
        return outcome, copy.read_bytes() if copy.exists() else b""

    def _execute(self, flags: Sequence[str], files: Sequence[str]) -> Outcome:
        outcome = execute([self._command, *flags, "--", *files], Progress(self._command, self._progress))
        messages = [self._tidy(message) for message in outcome.messages]
        return replace(outcome, messages=messages, failure=outcome.failure and self._tidy(outcome.failure))

    def _tidy(self, message: str) -> str:
        """Take temporary paths out of a message, and the middle out of a long list."""
        return _LONG_WORD.sub(r"\1…\2", self._workspace.scrub(message))

    def _result(self, outcome: Outcome, document: bytes) -> Result | None:
        """Return the result, unless there is none or a failure cut it short."""
        try:
            result: Result = json.loads(document)
        except ValueError as error:
            if outcome.failure is None and document:
                raise RuntimeError("dgamp succeeded, but its result is not JSON") from error
            return None
        if not result["complete"]:
            return None
        result["notes"] = [self._workspace.scrub(note) for note in result["notes"]]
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
    status = picture.stat()
    return status.st_ino, status.st_mtime_ns
