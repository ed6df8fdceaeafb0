"""Python values as the texts that flags take."""

import numbers
import os
from collections.abc import Callable, Iterable, Mapping, Set
from typing import TypeGuard

import numpy as np

from . import _graphs
from ._workspace import Workspace, densify
from .typing import File, Graph


def is_file(value: object) -> TypeGuard[File]:
    return isinstance(value, (str, os.PathLike))


def scalar(keyword: str, value: object) -> str:
    """Return a text that the command reads back as exactly this value."""
    if is_file(value):
        return os.fspath(value)
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    raise ValueError(f"{keyword}: {value!r:.80} is neither a real number nor a text")


def items(keyword: str, value: object) -> list[object]:
    """Return the items of a sequence, or else the value alone."""
    is_mapping = isinstance(value, Mapping) and not isinstance(value, Set)  # a graph's nodes are both, and in order
    if is_mapping or isinstance(value, (set, frozenset, bytes)):
        raise ValueError(f"{keyword} takes no {type(value).__name__}; give a text, a number or a list")
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return [value.item()]
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [value]
    listed = list(value)
    if not listed:
        raise ValueError(f"{keyword} is empty; give at least one value")
    return listed


def joined(keyword: str, value: object, separator: str = ",") -> str:
    return separator.join(scalar(keyword, item) for item in items(keyword, value))


class Encoder:
    """Turns the keywords of one call into the values of flags."""

    def __init__(self, command: str, workspace: Workspace) -> None:
        self._command = command
        self._workspace = workspace

    def encode(self, keywords: Mapping[str, object]) -> dict[str, list[str]]:
        """Return the texts of each flag. A flag that has several is repeated."""
        keywords = dict(keywords)
        network = keywords.get("network")
        if isinstance(network, Graph) and "node_name" not in keywords and (names := _graphs.node_names(network)):
            keywords["node_name"] = names
        if "matrix" in keywords and "measurements" in keywords:
            keywords["matrix"], keywords["measurements"] = _pairs(keywords["matrix"], keywords["measurements"])
        flags = {}
        for keyword, value in keywords.items():
            flags[keyword.replace("_", "-")] = self._ENCODERS.get(keyword, Encoder._list)(self, keyword, value)
        return flags

    def _list(self, keyword: str, value: object) -> list[str]:
        return [joined(keyword, value)]

    def _repeated(self, keyword: str, value: object) -> list[str]:
        return [scalar(keyword, item) for item in items(keyword, value)]

    def _size(self, keyword: str, value: object) -> list[str]:
        return [joined(keyword, value, "x")]

    def _limits(self, keyword: str, value: object) -> list[str]:
        return [joined(keyword, ["" if end is None else end for end in items(keyword, value)], ":")]

    def _shard(self, keyword: str, value: object) -> list[str]:
        return [joined(keyword, value, "/")]

    def _axes(self, keyword: str, value: object) -> list[str]:
        if not isinstance(value, Mapping):
            return self._repeated(keyword, value)
        if keyword == "across" and len(value) != 1:
            raise ValueError(f"across takes one parameter, and not {len(value)}")
        axes: list[str] = []
        for name, values in value.items():
            is_pair = keyword == "over" and isinstance(values, tuple) and len(values) == 2
            is_range = is_pair and not isinstance(values[0], str) or self._command == "threshold" and not axes
            text = joined(f"{keyword}[{name!r}]", values, ":" if is_range else ",")
            axes.append(f"{str(name).replace('_', '-')}={text}")
        return axes

    def _parameters(self, keyword: str, value: object) -> list[str]:
        if not isinstance(value, Mapping):
            return self._repeated(keyword, value)
        return [f"{name}={scalar(keyword, number)}" for name, number in value.items()]

    def _spec(self, keyword: str, value: object) -> str:
        """Return a text as it is, and anything else as file:PATH."""
        return value if isinstance(value, str) else f"file:{self._file(keyword, value)}"

    def _file(self, keyword: str, value: object) -> str:
        return os.fspath(value if is_file(value) else self._workspace.save_array(keyword, value))

    def _network(self, keyword: str, value: object) -> list[str]:
        if isinstance(value, Graph):
            value = self._workspace.save_json(keyword, _graphs.node_link(value))
        return [self._spec(keyword, value)]

    def _mixing(self, keyword: str, value: object) -> list[str]:
        if isinstance(value, (list, tuple)):
            value = [densify(matrix) for matrix in value]
        return [self._spec(keyword, value)]

    def _gains(self, keyword: str, value: object) -> list[str]:
        return [self._spec(keyword, value)]

    def _ensembles(self, keyword: str, value: object) -> list[str]:
        return [self._spec(keyword, part) for part in _per_node(value, dimensions=1)]

    def _matrices(self, keyword: str, value: object) -> list[str]:
        return [self._file(keyword, part) for part in _per_node(value, dimensions=2)]

    def _vectors(self, keyword: str, value: object) -> list[str]:
        return [self._file(keyword, part) for part in _per_node(value, dimensions=1)]

    _ENCODERS: Mapping[str, Callable[["Encoder", str, object], list[str]]] = {
        "across": _axes,
        "channel": _repeated,
        "ensemble": _ensembles,
        "expect": _repeated,
        "gains": _gains,
        "label": _repeated,
        "let": _parameters,
        "matrix": _matrices,
        "measurements": _vectors,
        "mixing": _mixing,
        "network": _network,
        "node_name": _repeated,
        "over": _axes,
        "plot_barlabel": _repeated,
        "plot_size": _size,
        "plot_xlabel": _repeated,
        "plot_xlim": _limits,
        "plot_ylabel": _repeated,
        "plot_ylim": _limits,
        "shard": _shard,
        "subject_to": _repeated,
        "vary": _axes,
    }


def _pairs(matrix: object, measurements: object) -> tuple[list[object], object]:
    """List the matrices, and the measurements to match. Their rows are nodes only beside several matrices."""
    is_stack = isinstance(matrix, np.ndarray) and matrix.ndim == 3
    matrices = items("matrix", matrix) if is_stack else _per_node(matrix, dimensions=2)
    if len(matrices) > 1 and isinstance(measurements, np.ndarray) and measurements.ndim == 2:
        return matrices, list(measurements)
    if len(matrices) == 1 and isinstance(measurements, list) and np.shape(measurements[:1]) == (1, 1):
        return matrices, [measurements]  # a column
    return matrices, measurements


def _per_node(value: object, dimensions: int) -> list[object]:
    """Split a list whose items are files, or arrays of at least so many dimensions. Anything else is one array."""
    if isinstance(value, (list, tuple)) and any(is_file(item) or _dimensions(item) >= dimensions for item in value):
        return list(value)
    return [value]


def _dimensions(value: object) -> int:
    if isinstance(value, (list, tuple)):
        return 1 + (_dimensions(value[0]) if value else 0)
    return int(getattr(value, "ndim", 0))
