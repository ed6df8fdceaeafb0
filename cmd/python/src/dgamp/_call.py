"""One call of a command, from its keywords to its DataFrame, its warnings or its exception."""

import re
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from ._concerns import concerns
from ._errors import CommandError, CommandWarning, ResultWarning
from ._job import Job
from ._result import to_frame
from ._workspace import Workspace

_SHORT_NAMES = {"T": "local_iters", "J": "consensus_iters"}

# Messages that only confirm what was read or done. They are kept, but are no warnings.
_RECEIPT = re.compile(
    r".* (has|mixes) \d+ (nodes? and \d+ (edge|arc)s?|singular values?)"
    r"|<network>: kept the directions .*"
    r"|<network> counts nodes from 0; .*"
    r"|resuming .*, with \d+ of \d+ done"
    r"|shard \S+ is done; .*"
)

# A warning is charged to the line above this function and the command's own.
_CALLER = 3


def call(command: str, parameters: Mapping[str, object], progress: bool | None) -> pd.DataFrame:
    """Run a command. The parameters are all those of its function, with None for each that is left open."""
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
        raise CommandError(outcome.failure, None if result is None else frame)
    if result is not None:
        for concern in concerns(result):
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
