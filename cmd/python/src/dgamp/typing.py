"""The types of the keyword arguments. SciPy and NetworkX are described here, and never imported."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Protocol, TypeAlias, runtime_checkable

from numpy.typing import ArrayLike


@runtime_checkable
class Sparse(Protocol):
    """A SciPy sparse matrix or array."""

    @property
    def ndim(self) -> int:
        ...

    def tocsr(self) -> "Sparse":
        ...

    def toarray(self) -> ArrayLike:
        ...


@runtime_checkable
class Graph(Protocol):
    """A NetworkX graph of any of its four classes."""

    def nodes(self) -> Iterable[Hashable]:
        ...

    def edges(self) -> Iterable[tuple[Hashable, Hashable]]:
        ...

    def is_directed(self) -> bool:
        ...


File: TypeAlias = str | os.PathLike[str]

# A text is passed on as it is, so "30,inf" and [30, math.inf] are the same.
Numbers: TypeAlias = float | Iterable[float] | str
Counts: TypeAlias = int | Iterable[int] | str
Names: TypeAlias = str | Iterable[str]
Nodes: TypeAlias = int | str | Iterable[int | str]
Size: TypeAlias = tuple[float, float] | str
Limits: TypeAlias = tuple[float | None, float | None] | str

Data: TypeAlias = File | ArrayLike | Sparse
DataPerNode: TypeAlias = Data | Sequence[Data]
Network: TypeAlias = Data | Graph

Axes: TypeAlias = Mapping[str, Numbers | Names] | Names
Parameters: TypeAlias = Mapping[str, float] | Names
Scenario: TypeAlias = File | Mapping[str, object]
