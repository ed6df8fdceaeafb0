#!/usr/bin/env python3
"""Usage: detection.py DGAMP

Counts the wrong symbols of `dgamp recover` and of linear MMSE detection, on Rayleigh channels.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.complex128]
ANTENNAS, USERS, CHANNELS = 128, 32, 100


def circular(rng: np.random.Generator, *shape: int) -> Array:
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def constellation(order: int) -> Array:
    side = round(np.sqrt(order))
    levels = 2 * np.arange(side) - side + 1
    points = (levels[:, None] + 1j * levels).ravel()
    return points / np.sqrt(np.mean(abs(points) ** 2))


def by_dgamp(program: str, order: int, snr_db: float, channel: Array, received: Array) -> Array:
    with tempfile.TemporaryDirectory() as directory:
        matrix, measurements, output = (Path(directory, name) for name in ("H.npy", "y.npy", "x.csv"))
        np.save(matrix, channel)
        np.save(measurements, received)
        flags = [f"--matrix={matrix}", f"--measurements={measurements}", f"--output={output}"]
        flags += [f"--prior=qam:order={order}", f"--snr-db={snr_db}"]
        subprocess.run([program, "recover", *flags], capture_output=True, check=True)
        rows = np.genfromtxt(output, delimiter=",", names=True)
    return rows["decision"] + 1j * rows["decision_imag"]


def by_linear_mmse(points: Array, noise: float, channel: Array, received: Array) -> Array:
    adjoint = channel.conj().T
    weights = np.linalg.solve(adjoint @ channel + noise * np.eye(USERS), adjoint)
    unbiased = weights @ received / np.diag(weights @ channel)
    return points[abs(unbiased[:, None] - points).argmin(axis=1)]


def main() -> None:
    print("| constellation | SNR (dB) | `recover` | linear MMSE |\n|---|---|---|---|")
    for order, snr_db in ((4, 6), (4, 20), (16, 13), (16, 30)):
        rng, points, noise = np.random.default_rng(1), constellation(order), 10 ** (-snr_db / 10)
        ours = theirs = 0
        for _ in range(CHANNELS):
            channel = circular(rng, ANTENNAS, USERS) / np.sqrt(ANTENNAS)
            sent = rng.choice(points, USERS)
            received = channel @ sent + np.sqrt(noise) * circular(rng, ANTENNAS)
            ours += np.sum(~np.isclose(by_dgamp(sys.argv[1], order, snr_db, channel, received), sent))
            theirs += np.sum(by_linear_mmse(points, noise, channel, received) != sent)
        print(f"| {order}-QAM | {snr_db} | {ours} | {theirs} |")


if __name__ == "__main__":
    main()
