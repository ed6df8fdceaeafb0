"""The command line of a call."""

import sys
from collections.abc import Mapping

from ._values import Encoder, scalar
from ._workspace import Workspace

# A longer flag goes into a scenario file. Linux takes 131,072 bytes an argument, and Windows 32,767 characters in all.
_LONGEST_FLAG = 4_000 if sys.platform == "win32" else 100_000


def flag_arguments(command: str, keywords: Mapping[str, object], workspace: Workspace) -> list[str]:
    """Return the flags for the keywords, and save in the workspace what does not fit a command line."""
    encoder = Encoder(command, workspace)
    scenario = keywords.get("scenario")
    flags = encoder.encode({keyword: value for keyword, value in keywords.items() if keyword != "scenario"})
    settings = _take_long(flags)
    if isinstance(scenario, Mapping):
        given = {str(key).replace("-", "_"): value for key, value in scenario.items() if value is not None}
        if "network" in settings:  # as a flag would, it replaces the names too
            given.pop("node_name", None)
        settings = encoder.encode(given) | settings
    elif scenario is not None and settings:
        raise ValueError(f"{', '.join(settings)} is too long to go beside a scenario file; give the scenario as a dict")
    elif scenario is not None:
        flags["scenario"] = [scalar("scenario", scenario)]
    if settings:
        # In the form of a result, its relative paths start from the working directory.
        flags["scenario"] = [str(workspace.save_json("scenario", {"format_version": 1, "scenario": settings}))]
    return [argument for name, texts in flags.items() for argument in _arguments(name, texts)]


def _arguments(name: str, texts: list[str]) -> list[str]:
    return [f"--{name}={text}" for text in texts]


def _take_long(flags: dict[str, list[str]]) -> dict[str, list[str]]:
    """Remove the flags that are too long, and return them."""
    long = [name for name, texts in flags.items() if len(" ".join(_arguments(name, texts)).encode()) > _LONGEST_FLAG]
    if "node-name" in long and "network" in flags and "network" not in long:
        long.append("network")  # left as a flag, it would discard the names in the file
    return {name: flags.pop(name) for name in long}
