#!/usr/bin/env python3
"""Usage: recovery.py DGAMP [SEEDS [FLAG ...]]

Sets `dgamp recover --auto` beside vamp_numpy.py and scikit-learn's cross-validated LASSO.
It prints each one's error relative to the signal's power, in dB and averaged over the seeds.
With FLAGs, which go to dgamp, the LASSO is left out.
"""
import json
import subprocess
import sys
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import fft, misc, stats
from sklearn.linear_model import LassoLarsCV

import problems
import vamp_numpy

Array = NDArray[np.float64]


@dataclass
class Problem:
    name: str
    matrix: Array
    signal: Array
    measurements: Array


def all_problems(seed: int) -> Iterator[Problem]:
    for name, arrays in problems.problems(seed):
        yield Problem(name, arrays["A"], arrays["x"], arrays["y"])
    rng = np.random.default_rng(1000 + seed)
    rows, columns = 400, 800

    def measured(name: str, matrix: Array, signal: Array) -> Problem:
        clean = matrix @ signal
        return Problem(name, matrix, signal, clean + 10 ** (-30 / 20) * np.std(clean) * rng.standard_normal(rows))

    yield measured("non-negative", rng.standard_normal((rows, columns)),
                   rng.uniform(0.5, 1.5, columns) * (rng.random(columns) < 0.3))
    # The DCT of some heartbeats, from record 208 of the MIT-BIH Arrhythmia Database (Moody and Mark 2001).
    beats = misc.electrocardiogram()[5000 * seed:][:columns]
    yield measured("electrocardiogram", rng.standard_normal((rows, columns)), fft.dct(beats, norm="ortho"))
    low_pass = fft.dct(np.eye(columns), axis=0, norm="ortho")[:rows]
    yield measured("low-pass-dct", low_pass, rng.standard_normal(columns) * (rng.random(columns) < 0.15))


def decibels(problem: Problem, mse: float) -> float:
    return float(10 * np.log10(mse / np.mean(abs(problem.signal) ** 2)))


def error(problem: Problem, estimate: Array) -> float:
    return decibels(problem, float(np.mean(abs(estimate - problem.signal) ** 2)))


@dataclass
class Outcome:
    error: float
    claimed: float
    warned: bool


def run_dgamp(program: str, flags: list[str], problem: Problem) -> Outcome:
    with tempfile.TemporaryDirectory() as directory:
        matrix, measurements = Path(directory, "A.npy"), Path(directory, "y.npy")
        np.save(matrix, problem.matrix)
        np.save(measurements, problem.measurements)
        command = [program, "recover", "--auto", "--matrix", str(matrix),
                   "--measurements", str(measurements), "--format", "json"]
        done = subprocess.run(command + flags, capture_output=True, text=True, check=False)
    if not done.stdout:
        return Outcome(0, 0, True)
    result = json.loads(done.stdout)
    estimate = np.array([row["estimate"] + 1j * row.get("estimate_imag", 0) for row in result["rows"]])
    summary = result["summary"]
    return Outcome(error(problem, estimate), decibels(problem, summary["own_mse"]),
                   done.returncode != 0 or "Warning" in done.stderr)


def lasso(problem: Problem) -> float:
    if np.iscomplexobj(problem.matrix):
        return float("nan")
    scales, unit = np.std(problem.matrix, axis=0), np.std(problem.measurements)
    fitted = LassoLarsCV(cv=5).fit(problem.matrix / scales, problem.measurements / unit)
    return error(problem, unit * fitted.coef_ / scales)


def true_heavy_tails(problem: Problem) -> list[str]:
    """Returns the flags of that problem's own noise and prior: Student's t, as a mixture of Gaussians."""
    edges = np.geomspace(1e-2, 1e7, 41)
    weights = np.diff(stats.invgamma(0.75, scale=0.75).cdf(edges))
    parts = {"weights": weights / weights.sum(), "means": 0 * weights, "variances": np.sqrt(edges[1:] * edges[:-1])}
    prior = ",".join(f"{name}={'/'.join(map(str, values))}" for name, values in parts.items())
    return [f"--prior=mixture:{prior}", f"--noise-var={1e-3 * np.var(problem.matrix @ problem.signal)}"]


def main() -> None:
    warnings.simplefilter("ignore")
    program, seeds, flags = sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 5, sys.argv[3:]
    results: dict[str, list[tuple[Outcome, float, float]]] = defaultdict(list)
    gains = []
    for seed in range(seeds):
        for problem in all_problems(seed):
            baseline = error(problem, vamp_numpy.recover(problem.matrix, problem.measurements))
            results[problem.name].append((run_dgamp(program, flags, problem), baseline,
                                          float("nan") if flags else lasso(problem)))
            if problem.name == "heavy-tails":
                gains.append(baseline - run_dgamp(program, flags + true_heavy_tails(problem), problem).error)
    print(f"Told the true prior and noise of heavy-tails, dgamp is at most {max(gains):.1f} dB ahead of NumPy.")
    print("| problem | `--auto` | NumPy VAMP | LASSO | most behind NumPy | own estimate, off by at most | warnings |")
    print("|---|---|---|---|---|---|---|")
    for name, runs in results.items():
        ours, theirs = np.array([run[0].error for run in runs]), np.array([run[1] for run in runs])
        off = max((abs(run[0].claimed - run[0].error) for run in runs if not run[0].warned), default=float("nan"))
        print(f"| {name} | {ours.mean():.1f} | {theirs.mean():.1f} | {np.mean([run[2] for run in runs]):.1f} "
              f"| {np.max(ours - theirs):.1f} | {off:.1f} | {sum(run[0].warned for run in runs)} |")


if __name__ == "__main__":
    main()
