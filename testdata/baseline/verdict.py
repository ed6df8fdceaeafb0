#!/usr/bin/env python3
"""Usage: verdict.py DGAMP [PROBLEMS_OF_EACH_KIND [FIRST_SEED [KIND ...]]]

Measures `fits`, the verdict of `dgamp recover`, on random problems whose signal is known.
It prints a table, and on standard error a line for each problem that was misjudged.
"""
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Array = NDArray[np.inexact]

WITHIN = 10 ** 0.6  # 6 dB
ROUNDING = 1e-14  # an MSE, relative to the signal's power, that counts as exact recovery
NETWORKS = ["chain:3", "star:5", "ring:6", "grid:3x3", "chain:8", "arcs:1-2,2-3,3-1"]


@dataclass
class Problem:
    matrix: Array
    signal: Array
    measurements: Array
    flags: list[str] = field(default_factory=lambda: ["--auto"])
    exact: bool = True  # the flags state nothing that is false
    symbol_distance: float = 0  # the squared distance between neighbouring symbols


def circular(rng: Generator, *shape: int) -> Array:
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def noise_like(rng: Generator, clean: Array, variance: float) -> Array:
    unit = circular(rng, len(clean)) if np.iscomplexobj(clean) else rng.standard_normal(len(clean))
    return np.sqrt(variance) * unit


def sparse(rng: Generator, columns: int = 0, snr_db: float = np.nan, stated: bool = False,
           change: Callable[[Array], Array] = lambda matrix: matrix) -> Problem:
    """Returns a Bernoulli-Gaussian signal, real or complex, measured by a Gaussian matrix that may be changed."""
    columns = columns or int(rng.integers(100, 400))
    rows, share = int(columns * rng.uniform(0.5, 1.5)), round(rng.uniform(0.05, 0.2), 2)
    snr_db = rng.uniform(10, 50) if np.isnan(snr_db) else snr_db
    is_complex = rng.random() < 0.25
    draw = (lambda *shape: circular(rng, *shape)) if is_complex else (lambda *shape: rng.standard_normal(shape))
    active = np.zeros(columns, bool)
    while not active.any():
        active = rng.random(columns) < share
    matrix, signal = change(draw(rows, columns) / np.sqrt(columns)), active * draw(columns) / np.sqrt(share)
    clean, variance = matrix @ signal, 10 ** (-snr_db / 10)
    problem = Problem(matrix, signal, clean + noise_like(rng, clean, variance))
    if stated:
        problem.flags = [f"--prior=bg:rho={share}", f"--snr-db={snr_db}"]
    return problem


def with_flags(problem: Problem, *flags: str) -> Problem:
    problem.flags += flags
    return problem


def offset(rng: Generator) -> Problem:
    problem = sparse(rng, change=lambda matrix: matrix + rng.choice([0, 0, 0.2]))
    problem.measurements += rng.choice([-1, 1]) * 10 ** rng.uniform(-1.5, 3)
    return problem


def rescaled(rng: Generator) -> Problem:
    problem = sparse(rng, change=lambda matrix: matrix * 10 ** rng.uniform(-0.5, 0.5, matrix.shape[1]))
    of_matrix, of_signal = 10 ** rng.uniform(-6, 6, 2)
    return Problem(of_matrix * problem.matrix, of_signal * problem.signal, of_matrix * of_signal * problem.measurements)


def regression(rng: Generator) -> Problem:
    """Returns predictors with their own means and units, and a response with an intercept."""
    columns = int(rng.integers(8, 40))
    rows, units = columns * int(rng.integers(5, 30)), 10 ** rng.uniform(-0.5, 0.5, columns)
    matrix = units * (rng.uniform(0, 8, columns) + rng.standard_normal((rows, columns)))
    signal = (rng.random(columns) < 0.5) * rng.standard_normal(columns) / units
    return Problem(matrix, signal, matrix @ signal + rng.uniform(-50, 50) + rng.standard_normal(rows),
                   ["--auto", "--intercept"])


def symbols(rng: Generator, matrix: Array, order: int, variance: float) -> Problem:
    side, users = int(np.sqrt(order)), matrix.shape[1]
    unit = np.sqrt(3 / (2 * (order - 1)))
    real, imaginary = unit * (2 * rng.integers(side, size=(2, users)) - side + 1)
    clean = matrix @ (real + 1j * imaginary)
    return Problem(matrix, real + 1j * imaginary, clean + noise_like(rng, clean, variance),
                   ["--auto", f"--prior=qam:order={order}", f"--noise-var={variance}"], symbol_distance=4 * unit**2)


def rayleigh(rng: Generator) -> Problem:
    users = int(rng.choice([8, 16, 32, 64]))
    matrix = circular(rng, users * int(rng.integers(2, 5)), users) / np.sqrt(users)
    problem = symbols(rng, matrix, int(rng.choice([4, 16])), 10 ** -rng.uniform(0.3, 2.5))
    problem.flags.pop(int(rng.choice([0, 2])))  # either the paper's algorithm, or a noise that is learned
    return problem


def cell_free(rng: Generator, order: int) -> Problem:
    """Returns 16 access points of 8 antennas and 40 users in a square kilometre, with 4 dB of shadowing."""
    grid = np.arange(125, 1000, 250)
    sites, users = np.array([(a, b) for a in grid for b in grid]), rng.uniform(0, 1000, (40, 2))
    distance = np.sqrt(((sites[:, None] - users) ** 2).sum(-1) + 100)
    gains = 10 ** ((73.5 - 36.7 * np.log10(distance) + 4 * rng.standard_normal(distance.shape)) / 10)
    return symbols(rng, np.sqrt(np.repeat(gains, 8, 0)) * circular(rng, 128, 40), order, 1)


def cell_free_anywhere(rng: Generator) -> Problem:
    return with_flags(cell_free(rng, int(rng.choice([4, 16]))), "--network", rng.choice(["chain:1", "grid:4x4"]))


def cell_free_quantized(rng: Generator) -> Problem:
    """Gives each access point a 3-bit quantizer that suits its own power."""
    problem = with_flags(cell_free(rng, 4), "--network", "grid:4x4")
    powers = (abs(problem.matrix) ** 2).sum(1).reshape(16, 8).mean(1) + 1
    steps = np.array([float(f"{0.586 * np.sqrt(power / 2):.4g}") for power in powers])
    step = np.repeat(steps, 8)
    real, imaginary = (step * (np.clip(np.floor(part / step), -4, 3) + 0.5)
                       for part in (problem.measurements.real, problem.measurements.imag))
    problem.measurements = real + 1j * imaginary
    return with_flags(problem, *(f"--channel=quantize:bits=3,step={step}" for step in steps))


def wrong_model(rng: Generator) -> Problem:
    """Returns a problem whose stated noise, scale, offset or constellation is wrong."""
    fault = rng.integers(5)
    problem = sparse(rng, snr_db=30, stated=True) if fault < 3 else rayleigh(rng)
    if fault == 0:
        problem.flags[1] = f"--snr-db={rng.choice([10, 15, 45, 60])}"
    elif fault == 1:
        problem.measurements += rng.uniform(0.2, 3)
    else:
        factor = {2: rng.choice([0.01, 30]), 3: np.sqrt(10), 4: np.exp(1j * np.pi / 4)}[int(fault)]
        problem.measurements += (factor - 1) * problem.matrix @ problem.signal
        problem.signal = factor * problem.signal
    problem.exact = False
    return problem


KINDS: dict[str, Callable[[Generator], Problem]] = {
    "sparse": sparse,
    "stated": lambda rng: sparse(rng, stated=True),
    "small": lambda rng: sparse(rng, columns=int(rng.integers(20, 60))),
    "noiseless": lambda rng: sparse(rng, columns=int(rng.integers(40, 300)), snr_db=np.inf),
    "shifted-matrix": lambda rng: sparse(rng, change=lambda matrix: matrix + 10 ** rng.uniform(-1.5, 0.5)),
    "offset": offset,
    "rescaled": rescaled,
    "regression": regression,
    "network": lambda rng: with_flags(sparse(rng), "--network", rng.choice(NETWORKS)),
    "rayleigh": rayleigh,
    "cell-free": cell_free_anywhere,
    "cell-free-3-bit": cell_free_quantized,
    "wrong-model": wrong_model,
}


@dataclass
class Outcome:
    fits: bool
    accused: bool
    failed: bool
    within: bool
    detail: str


def is_within(problem: Problem, estimate: Array, own: float) -> bool:
    """Reports whether the true MSE is within 6 dB of the run's own estimate.

    Errors of symbols come whole, so an estimate of a few wrong symbols or fewer is allowed one more or less.
    """
    true = float(np.mean(abs(estimate - problem.signal) ** 2))
    slack = ROUNDING * np.mean(abs(problem.signal) ** 2) + 1.001 * problem.symbol_distance / len(estimate)
    return bool(true <= WITHIN * own + slack and own <= WITHIN * true + slack)


def judge(program: str, problem: Problem) -> Outcome:
    with tempfile.TemporaryDirectory() as directory:
        data = Path(directory, "data.npz")
        np.savez(data, A=problem.matrix, y=problem.measurements)
        command = [program, "recover", "--matrix", f"{data}:A", "--measurements", f"{data}:y", "--format", "json"]
        done = subprocess.run(command + problem.flags, capture_output=True, text=True, check=False)
    accused = "contradict" in done.stderr.replace("Nothing in the data contradicts", "")
    detail = f"{problem.matrix.shape} {' '.join(problem.flags)[:70]}: {' '.join(done.stderr.split())[:250]}"
    if not done.stdout:
        return Outcome(False, accused, True, False, detail)
    result = json.loads(done.stdout)
    estimate = np.array([row["estimate"] + 1j * row.get("estimate_imag", 0) for row in result["rows"]])
    summary = result["summary"]
    figures = f"true {np.mean(abs(estimate - problem.signal) ** 2):.2g}, own {summary['own_mse']:.2g}"
    return Outcome(summary["fits"], accused, done.returncode != 0,
                   is_within(problem, estimate, summary["own_mse"]), f"{figures} {detail}")


def row(name: str, outcomes: list[Outcome]) -> str:
    counts = [len(outcomes), sum(o.fits for o in outcomes), sum(o.fits and o.within for o in outcomes),
              sum(o.accused for o in outcomes), sum(o.failed for o in outcomes),
              sum(not o.fits and o.within for o in outcomes)]
    return f"| {name} | {' | '.join(map(str, counts))} |"


def main() -> None:
    program, count, first = sys.argv[1], *map(int, (sys.argv[2:4] + ["40", "0"][len(sys.argv[2:4]):]))
    print("| kind | problems | `fits` | and within 6 dB | accused | exit 1 | not `fits`, yet within 6 dB |")
    print("|---|---|---|---|---|---|---|")
    exact: list[Outcome] = []
    for number, (kind, make) in enumerate(KINDS.items()):
        if sys.argv[4:] and kind not in sys.argv[4:]:
            continue
        outcomes = []
        for seed in range(first, first + count):
            problem = make(np.random.default_rng([number, seed]))
            outcome = judge(program, problem)
            outcomes.append(outcome)
            if problem.exact:
                exact.append(outcome)
            if outcome.fits != outcome.within or problem.exact and (outcome.accused or outcome.failed):
                print(f"{kind}, seed {seed}: fits {outcome.fits}, {outcome.detail}", file=sys.stderr)
        print(row(kind, outcomes), flush=True)
    print(row("all exact models", exact))


if __name__ == "__main__":
    main()
