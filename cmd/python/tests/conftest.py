"""These tests are of the installed wheel. Their reference is its dgamp command."""

import io
import subprocess

import numpy as np
import pandas as pd
import pytest


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    """Run a line of the command, and return its output."""
    return lambda line: subprocess.run(["dgamp", *line.split()], check=True, capture_output=True, text=True).stdout


@pytest.fixture
def csv(command):
    """Run a line of the command, and return its CSV."""
    return lambda line: pd.read_csv(io.StringIO(command(f"{line} --format csv")), float_precision="round_trip")


@pytest.fixture(scope="session")
def problem():
    """A matrix, its measurements at 30 dB, and their sparse signal."""
    rng = np.random.default_rng(1)
    rows, columns = 300, 500
    x = (rng.random(columns) < 0.1) * rng.standard_normal(columns) / np.sqrt(0.1)
    a = rng.standard_normal((rows, columns)) / np.sqrt(rows)
    return a, a @ x + np.sqrt(1e-3) * rng.standard_normal(rows), x
