"""A JSON result, and its DataFrame."""

import re
from collections.abc import Sequence
from typing import TypeAlias, TypedDict

import numpy as np
import pandas as pd

Cell: TypeAlias = float | bool | str | None


class _Verdicts(TypedDict, total=False):
    verdict: str
    summary: dict[str, object]
    expectations: list[dict[str, int | str]]


class Result(_Verdicts):
    program_version: str
    command: str
    scenario: dict[str, object]
    columns: list[str]
    rows: list[dict[str, Cell]]
    complete: bool
    notes: list[str]


# JSON writes 1.0 as 1, and a column may have no value at all, so a column's name decides its type.
_INTEGERS = frozenset({
    "consensus_steps", "diverged", "index", "iterations", "n", "node", "scenarios", "t", "tau",
    "vector", "vectors", "detected", "group", "antennas", "gains.width", "link_uses", "link-bits",
    "J", "T", "channel.bits", "nodes", "prior.levels", "prior.order",
    "assume-prior.levels", "assume-prior.order", "at-iteration", "at-step", "link-seed", "network.seed",
})
_BOOLEANS = frozenset({"gaussian", "optimal", "reached", "stable"})
_TEXTS = frozenset({
    "boundary", "claim", "command", "curve", "denoiser", "easier", "file", "kind", "name", "other_command",
    "phase", "protocol", "reason", "source", "status", "verdict", "witness",
})

# The end of the name of one entry of a list, as in "T.2".
_ENTRY = re.compile(r"\.\d+$")


def to_frame(result: Result) -> pd.DataFrame:
    rows = result["rows"]
    frame = pd.DataFrame({name: _column(name, [row[name] for row in rows]) for name in result["columns"]})
    frame.attrs.update(
        command=result["command"],
        program_version=result["program_version"],
        scenario=result["scenario"],
        notes=result["notes"],
        verdict=result.get("verdict"),
        summary=result.get("summary", {}),
        expectations=result.get("expectations", []),
    )
    return frame


def _column(name: str, cells: Sequence[Cell]) -> pd.Series:
    if _ENTRY.sub("", name) in _INTEGERS:
        return pd.Series(cells, dtype="Int64" if None in cells else "int64")
    kinds = set(map(type, cells))
    if name in _BOOLEANS or bool in kinds:
        return pd.Series(cells, dtype="boolean" if None in cells else "bool")
    if name in _TEXTS or name.endswith("_verdict") or str in kinds and any(map(_is_word, cells)):
        return pd.Series(cells, dtype=object)
    return pd.Series(np.array(cells, dtype="float64"))  # NumPy reads None as NaN, and "inf" as a number


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and cell not in ("inf", "-inf")
