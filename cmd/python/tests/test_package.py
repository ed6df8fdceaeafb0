"""The wheel as a whole: its command, its functions, its imports and its manual."""

import inspect
import os
import re
import subprocess
import sys
import typing
from pathlib import Path

import pytest

import dgamp

CHECKOUT = Path(__file__).resolve().parent / "../../.."
MANUAL = Path(os.environ.get("DGAMP_MANUAL", CHECKOUT / "docs/reference/python.md")).resolve()


def completions(*words):
    lines = subprocess.run(["dgamp", "__complete", *words], check=True, capture_output=True, text=True).stdout
    return {line.split("\t")[0] for line in lines.splitlines()[:-1]}


@pytest.mark.parametrize("name", sorted(completions("") - {"help", "completion"}))
def test_each_flag_is_a_typed_and_documented_keyword(name):
    function = getattr(dgamp, name)
    keywords = set(inspect.signature(function).parameters)
    flags = {flag[2:].replace("-", "_") for flag in completions(name, "--")}
    assert keywords - {"T", "J", "files", "progress"} == flags - {"help"}
    assert keywords <= set(typing.get_type_hints(function))
    assert keywords <= {line.strip(" *") for line in function.__doc__.splitlines()}


@pytest.mark.parametrize("start", [["dgamp"], [sys.executable, "-m", "dgamp"]])
def test_the_command_has_the_packages_version_and_its_own_exit_status(start):
    assert subprocess.check_output([*start, "--version"], text=True).split()[-1] == dgamp.__version__
    assert subprocess.run([*start, "evolve", "--delta=-1"], stderr=subprocess.DEVNULL).returncode == 2


def test_numpy_and_pandas_are_enough():
    script = """
import sys
sys.modules.update(scipy=None, networkx=None, IPython=None)
import dgamp
print(len(dgamp.evolve(ensemble=[3, 2, 1], delta=0.5, iters=3, plot=True)))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "4\n"


def test_the_manuals_examples_run():
    examples = re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    assert examples
    exec("\n".join(examples), {})
