"""Runs dgamp beside the SciPy and NumPy baselines, and prints the figures of docs/methods/performance.md.

It needs Go, NumPy and SciPy, on Linux or macOS. A time is the median, over the
rounds, of the CPU time of a whole process.
"""
import argparse
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
TRIALS = "validate --preset fig2 --iters 60 --workers 1"
PRIORS = "sweep --vary delta=0.02:1:200 --vary prior.rho=0.02:1:200"
TRACKING = "evolve --protocol tracking --node-delta 0.04,0.05,0.06,0.07,0.08,0.09,0.1"
VAMP = "validate --ensemble conditioned:kappa=100 --delta 0.5 --iters 20 --trials 1"
MAXRSS_PER_MIB = 2**20 if sys.platform == "darwin" else 2**10

# These programs save A.npy and y.npy in the current directory. They run in processes of
# their own, since the peak memory of this one would count towards each command's.
SAVE = "\nnp.save('A.npy', A)\nnp.save('y.npy', y)"
BASELINE_PROBLEM = "import numpy as np, vamp_numpy\nA, x, y = vamp_numpy.problem()" + SAVE
RANDOM_PROBLEM = """import numpy as np
rng = np.random.default_rng(0)
rows, units = {rows}, np.array({units})
def normal(*shape): return rng.standard_normal((*shape, len(units))) @ units / np.sqrt(len(units))
A = normal(rows, 2 * rows) / np.sqrt(rows)
y = A @ (normal(2 * rows) * (rng.random(2 * rows) < 0.1) / np.sqrt(0.1)) + normal(rows) / np.sqrt(1000)""" + SAVE
RECOVER = "recover --matrix A.npy --measurements y.npy"


def diagram(side: int, flags: str = "") -> str:
    return f"sweep --vary delta=0.1:1:{side} --vary snr-db=0:60:{side} {flags}".strip()


@dataclass
class Cost:
    cpu: float
    elapsed: float
    mebibytes: float


@dataclass
class Bench:
    directory: Path
    rounds: int

    def python(self, *words: str) -> bytes:
        env = {k: v for k, v in os.environ.items() if not k.startswith("OPENBLAS_")}
        env.update(OPENBLAS_NUM_THREADS="1", PYTHONPATH=str(HERE), PYTHONDONTWRITEBYTECODE="1")
        return subprocess.check_output([sys.executable, *words], cwd=self.directory, env=env)

    def baseline(self, script: str, *words: str) -> float:
        """Returns the CPU seconds per cell or trial that a baseline prints."""
        return float(self.python(str(HERE / script), *words).split()[-1])

    def dgamp(self, line: str, cores: int | None = None) -> Cost:
        """Runs a command with CSV output."""
        env = dict(os.environ, GOMAXPROCS=str(cores)) if cores else None
        start = time.perf_counter()
        process = subprocess.Popen([str(self.directory / "dgamp"), *line.split(), "--format", "csv"], env=env,
                                   cwd=self.directory, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"dgamp {line} failed")
        return Cost(usage.ru_utime + usage.ru_stime, time.perf_counter() - start, usage.ru_maxrss / MAXRSS_PER_MIB)

    def report(self, line: str, note: str = "") -> None:
        costs = [self.dgamp(line) for _ in range(self.rounds)]
        cpu = statistics.median(cost.cpu for cost in costs)
        print(f"{cpu:8.3f} s{max(cost.mebibytes for cost in costs):7.0f} MiB  {line} {note}", flush=True)


def baselines(bench: Bench) -> None:
    bench.python("-c", BASELINE_PROBLEM)
    print(f"{'job':22}{'dgamp':>12}{'baseline':>12}{'ratio':>8}")
    for name, line, units, script, unit, scale in [
        ("linear sweep, a cell", diagram(500), 500**2, "se_scipy.py linear", "µs", 1e6),
        ("clipped sweep, a cell", diagram(200, "--channel clip:threshold=2"), 200**2, "se_scipy.py clip", "µs", 1e6),
        ("dense trial", f"{TRIALS} --engine dense --trials 12", 12, "dgamp_numpy.py", "ms", 1e3),
        ("matrix-free trial", f"{TRIALS} --trials 60", 60, "dgamp_numpy.py", "ms", 1e3),
        ("recover --auto", f"{RECOVER} --auto", 1, "vamp_numpy.py", "ms", 1e3),
    ]:
        rounds = [(bench.dgamp(line).cpu / units, bench.baseline(*script.split())) for _ in range(bench.rounds)]
        ours, theirs = (statistics.median(times) for times in zip(*rounds))
        print(f"{name:22}{ours * scale:9.2f} {unit}{theirs * scale:9.0f} {unit}{theirs / ours:8.1f}", flush=True)


def sweeps(bench: Bench) -> None:
    for line in [
        "fixedpoints --delta 0.2",
        diagram(300),
        diagram(300, "--field complex"),
        diagram(300, "--ensemble conditioned:kappa=100"),
        PRIORS,
        f"{PRIORS} --field complex",
        "sweep --assume-prior bg:rho=0.3 --channel clip:threshold=2 --vary delta=0.3:1:20 --vary snr-db=10:40:20",
    ]:
        bench.report(line)


def growth(bench: Bench) -> None:
    """Runs tracking, VAMP and recover at a usual size, and at ten times that."""
    for line in [
        f"{TRACKING} --network grid:5x5 --iters 20",
        f"{TRACKING} --network grid:10x25 --iters 20",
        f"{TRACKING} --network grid:5x5 --iters 200",
        f"{VAMP} --n 100000",
        f"{VAMP} --n 1000000",
        f"{VAMP} --n 100000 --channel quantize:bits=3,step=0.5",
        f"{VAMP} --n 1000000 --channel quantize:bits=3,step=0.5",
    ]:
        bench.report(line)
    for field, units in [("real", [1]), ("complex", [1, 1j])]:
        for rows in [1000, 3162]:
            bench.python("-c", RANDOM_PROBLEM.format(rows=rows, units=units))
            for flags in ["--algorithm gamp", "--algorithm vamp", "--auto"]:
                bench.report(f"{RECOVER} {flags}", f"({field}, {rows} × {2 * rows})")


def cores(bench: Bench) -> None:
    for name, line in [("linear", diagram(1000)), ("clipped", diagram(500, "--channel clip:threshold=2"))]:
        gains, limits = [], []
        for _ in range(bench.rounds):
            alone = bench.dgamp(line, 1).elapsed
            gains.append(alone / bench.dgamp(line, 2).elapsed)
            with ThreadPoolExecutor() as pool:
                limits.append(2 * alone / max(cost.elapsed for cost in pool.map(bench.dgamp, [line, line], [1, 1])))
        print(f"{name} sweep, two cores over one: {statistics.median(gains):.2f}"
              f" (two separate processes: {statistics.median(limits):.2f})", flush=True)


def go_benchmarks(_: Bench) -> None:
    """Prints the limits, and the ratios that Go's own benchmarks measure."""
    for pattern, package in [("DensePass|Factor|SingularValues", "validate/sensing"),
                             ("SweepRow", "cmd/internal/table"),
                             ("MMSE", "se/prior"), ("Nodes", "se"), ("Thresholds", "fixedpoint")]:
        output = subprocess.check_output(["go", "test", "-run", "^$", "-bench", pattern, f"./{package}"],
                                         cwd=ROOT, text=True)
        for name, nanoseconds, metrics in re.findall(r"^Benchmark(\S+?)(?:-\d+)?\s+\d+\s+(\S+) ns/op(.*)$",
                                                     output, re.M):
            print(f"{name:28}{float(nanoseconds) / 1e6:12.4g} ms  {' '.join(metrics.split())}", flush=True)


PARTS: dict[str, Callable[[Bench], None]] = {
    "baselines": baselines, "sweeps": sweeps, "growth": growth, "cores": cores, "go": go_benchmarks,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rounds", nargs="?", type=int, default=5)
    parser.add_argument("--part", action="append", choices=PARTS, help="run only this part; it may be repeated")
    arguments = parser.parse_args()
    if arguments.rounds < 1:
        parser.error("give at least one round")
    with tempfile.TemporaryDirectory() as directory:
        subprocess.run(["go", "build", "-o", directory, "./cmd/dgamp"], cwd=ROOT, check=True)
        for part in arguments.part or PARTS:
            PARTS[part](Bench(Path(directory), arguments.rounds))


if __name__ == "__main__":
    main()
