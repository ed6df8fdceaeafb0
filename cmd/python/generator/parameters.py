"""The Python parameter for each flag: its type, and what it takes beyond the flag's text."""

import json
import re
from dataclasses import dataclass

from flagtable import Command, Flag


@dataclass(frozen=True)
class Parameter:
    name: str
    annotation: str
    description: str
    positional: bool = False


_TYPE_OF_PLACEHOLDER = {
    None: "bool",
    "CONDITION": "Names",
    "COUNT": "int",
    "FILE": "File",
    "FORMULA": "str",
    "K/COUNT": "tuple[int, int] | str",
    "LIST": "Numbers",
    "LO:HI": "Limits",
    "N": "int",
    "B": "int",
    "NAME": "str",
    "NAME=RANGE": "Axes",
    "NAME=VALUES": "Axes",
    "P": "float",
    "SIZE": "Size",
    "SPEC": "str",
    "TEXT": "str",
    "X": "float",
    "on|off": 'bool | Literal["on", "off"]',
}

_TUNABLE = 'float | Literal["best"]'

# A flag that is repeated, or takes more than numbers and texts, also needs an encoder in dgamp/_values.py.
_TYPE_OF_FLAG = {
    "against": 'Literal["iterations", "consensus-steps"]',
    "channel": "Names",
    "claims": "Names",
    "damping": _TUNABLE,
    "ensemble": "DataPerNode",
    "gamma": _TUNABLE,
    "label": "Names",
    "let": "Parameters",
    "local-iters": "Counts",
    "matrix": "DataPerNode",
    "measurements": "DataPerNode",
    "gains": "DataPerNode",
    "mixing": "DataPerNode",
    "n": "Counts",
    "network": "Network",
    "node": "Nodes",
    "node-name": "Names",
    "plot": "File | bool",
    "plot-barlabel": "Names",
    "plot-panels": "Names",
    "plot-xlabel": "Names",
    "plot-ylabel": "Names",
    "protocols": "Names",
    "require": "Names",
    "scenario": "Scenario",
}

_REMARKS = {
    "across": 'It may be a dict with one key, such as {"snr_db": [10, 20]}.',
    "channel": "A list gives each node its own.",
    "ensemble": "It may be an array of singular values, a matrix, or a list with one of these for each node.",
    "expect": "Give several as a list. One that does not hold raises ExpectationError.",
    "format": 'Without output, the text is in the result\'s attrs["text"].',
    "label": "Give them as a list.",
    "let": 'It may be a dict, such as {"eps": 0.1}.',
    "matrix": "It may be an array, a sparse matrix, or a list with one for each node.",
    "measurements": "It may be an array with a column for each vector, or a list with one array for each node.",
    "gains": "It may be a matrix with a row for each node.",
    "mixing": "It may be a matrix, or a list of matrices that are used in turn.",
    "network": "It may be an adjacency matrix, or a NetworkX graph, whose nodes keep the order of list(graph).",
    "node-name": "Give them as a list.",
    "output": "The DataFrame is returned as well.",
    "over": "It may be a dict from each name to a tuple (LO, HI) for a range, or to a list of values.",
    "plot": 'A notebook displays a PNG or an SVG. True draws a PNG with no file, and keeps it in attrs["plot"].',
    "plot-barlabel": "Give several as a list.",
    "plot-size": "It may be a pair, such as (3.5, 2.5).",
    "plot-xlabel": "Give several as a list.",
    "plot-xlim": "It may be a pair, with None for an open end.",
    "plot-ylabel": "Give several as a list.",
    "plot-ylim": "It may be a pair, with None for an open end.",
    "scenario": 'It may be a dict, such as an earlier result\'s attrs["scenario"].',
    "subject-to": "Give several as a list.",
    "vary": "It may be a dict from each name to its values, which for threshold's first are a pair (LO, HI).",
}

_POSITIONAL = ("matrix", "measurements", "number")

_PROGRESS = Parameter(
    "progress", "bool", "Show how a long job is going, on standard error (default: in a notebook or on a terminal)."
)


def parameters_of(command: Command) -> list[Parameter]:
    """Return the parameters of a command's function, with those first that may be given by position."""
    parameters = []
    for flag in command.flags:
        parameters.append(Parameter(flag.keyword, _annotation(flag), _description(flag), flag.name in _POSITIONAL))
        if flag.short is not None and flag.short.isupper():  # a symbol of the paper
            parameters.append(Parameter(flag.short, _annotation(flag), f"The paper's name for {flag.keyword}."))
    return sorted([*parameters, _PROGRESS], key=lambda parameter: not parameter.positional)


def in_python_terms(text: str) -> str:
    """Write flags as keywords, and an exit status as the exception that it becomes."""
    text = re.sub(r"(?<![\w-])--([a-z][a-z-]*)", lambda match: f"``{match[1].replace('-', '_')}``", text)
    text = re.sub(r"\bexit(s?) 1\b", r"raise\1 CommandError", text)
    return text.replace("exits 0", "returns")


def _description(flag: Flag) -> str:
    usage = in_python_terms(flag.usage)
    if flag.placeholder == "SPEC" and flag.choices:
        usage = usage.replace(" ".join(flag.choices), ", ".join(f'"{example}"' for example in flag.choices))
    first = usage[0].upper() if usage[0].isascii() else usage[0]  # σ is not Σ
    return f"{first}{usage[1:]}. {_REMARKS.get(flag.name, '')}".strip()


def _annotation(flag: Flag) -> str:
    if flag.name in _TYPE_OF_FLAG:
        return _TYPE_OF_FLAG[flag.name]
    if flag.placeholder == "NAME" and flag.choices:
        return f"Literal{json.dumps(flag.choices)}"
    if flag.placeholder not in _TYPE_OF_PLACEHOLDER:
        raise ValueError(f"--{flag.name} {flag.placeholder} has no Python type; give it one in {__file__}")
    return _TYPE_OF_PLACEHOLDER[flag.placeholder]
