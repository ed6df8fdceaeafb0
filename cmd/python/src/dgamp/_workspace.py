"""The temporary files through which arrays and graphs reach the command."""

import json
import os
import re
from collections import Counter
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .typing import Sparse


class Workspace:
    """A directory for one call. Each file is named after the keyword that it stands for."""

    def __init__(self, directory: Path) -> None:
        self._directory = directory
        self._counts: Counter[str] = Counter()
        self._mention = re.compile(rf"(?:file:)?{re.escape(f'{directory}{os.sep}')}([\w-]+)\.\w+(?::\d+(?=:))?")

    def path(self, keyword: str, suffix: str) -> Path:
        """Return the path of a new file."""
        self._counts[keyword] += 1
        count = self._counts[keyword]
        return self._directory / (f"{keyword}{suffix}" if count == 1 else f"{keyword}-{count}{suffix}")

    def holds(self, path: Path) -> bool:
        return path.parent == self._directory

    def scrub(self, text: str) -> str:
        """Replace each path of a file here by a label such as <matrix>, since the caller never saw it."""
        return re.sub(r"(<[\w-]+>): \1", r"\1", self._mention.sub(r"<\1>", text))

    def save_json(self, keyword: str, document: object) -> Path:
        path = self.path(keyword, ".json")
        path.write_text(json.dumps(document), encoding="utf-8")
        return path

    def save_array(self, keyword: str, value: object) -> Path:
        """Save a dense or a sparse array with no loss, unless it is wider than double precision."""
        if isinstance(value, Sparse) and value.ndim == 2:
            from scipy.sparse import csr_matrix, save_npz

            matrix = csr_matrix(value)
            path = self.path(keyword, ".npz")
            save_npz(path, matrix.astype(_readable(matrix.dtype), copy=False), compressed=False)
            return path
        path = self.path(keyword, ".npy")
        np.save(path, _numbers(keyword, value), allow_pickle=False)
        return path


def densify(value: object) -> object:
    return value.toarray() if isinstance(value, Sparse) else value


def _numbers(keyword: str, value: object) -> NDArray[np.generic]:
    if np.ma.is_masked(value):  # type: ignore[no-untyped-call]
        raise ValueError(f"{keyword} has masked entries; fill them, or leave their rows out")
    try:
        array = np.asarray(densify(value))
        if array.dtype == object:  # Python's own numbers, or a DataFrame of mixed columns
            array = array.astype(complex if any(map(np.iscomplexobj, array.flat)) else float)
        return array.astype(_readable(array.dtype), copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{keyword} is not an array of numbers: {error}") from None


def _readable(dtype: np.dtype[np.generic]) -> np.dtype[np.generic]:
    """Return the nearest type that the command reads."""
    if dtype.kind not in "biufc":
        raise ValueError(f"its entries have the type {dtype}")
    widest = np.dtype("complex128" if dtype.kind == "c" else "float64")
    return widest if dtype.itemsize > widest.itemsize else dtype
