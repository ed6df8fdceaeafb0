"""Runs dgamp beside the SciPy and NumPy baselines, and prints ratios from this one run.

It needs Go, NumPy and SciPy, on Linux or macOS. A time is the median, over the
rounds, of the CPU time of a whole process. Usage: bench.py [ROUNDS]
"""
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
ROUNDS = int(sys.argv[1]) if len(sys.argv) > 1 else 5
LINEAR = "sweep --vary delta=0.1:1:500 --vary snr-db=0:60:500"
CLIPPED = "sweep --channel clip:threshold=2 --vary delta=0.1:1:200 --vary snr-db=0:60:200"
TRIALS = "validate --preset fig2 --iters 60 --workers 1"


def baseline(*words: str) -> float:
    """Returns the CPU seconds per cell or trial that a baseline prints."""
    env = {k: v for k, v in os.environ.items() if not k.startswith("OPENBLAS_")}
    env["OPENBLAS_NUM_THREADS"] = "1"
    return float(subprocess.check_output([sys.executable, *words], cwd=HERE, env=env).split()[-1])


def dgamp(binary: str, line: str, cores: int | None = None) -> tuple[float, float]:
    """Returns the CPU and the elapsed seconds of a command with CSV output."""
    env = dict(os.environ, GOMAXPROCS=str(cores)) if cores else None
    start = time.perf_counter()
    process = subprocess.Popen([binary, *line.split(), "--format", "csv"], env=env,
                               stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"dgamp {line} failed")
    return usage.ru_utime + usage.ru_stime, time.perf_counter() - start


def against_baselines(binary: str) -> None:
    print(f"{'job':22}{'dgamp':>12}{'baseline':>12}{'ratio':>8}")
    for name, line, units, script, unit, scale in [
        ("linear sweep, a cell", LINEAR, 250_000, ["se_scipy.py", "linear"], "µs", 1e6),
        ("clipped sweep, a cell", CLIPPED, 40_000, ["se_scipy.py", "clip"], "µs", 1e6),
        ("dense trial", f"{TRIALS} --engine dense --trials 12", 12, ["dgamp_numpy.py"], "ms", 1e3),
        ("matrix-free trial", f"{TRIALS} --trials 60", 60, ["dgamp_numpy.py"], "ms", 1e3),
    ]:
        rounds = [(dgamp(binary, line)[0] / units, baseline(*script)) for _ in range(ROUNDS)]
        ours, theirs = (statistics.median(times) for times in zip(*rounds))
        print(f"{name:22}{ours * scale:9.2f} {unit}{theirs * scale:9.0f} {unit}{theirs / ours:8.1f}")


def scaling(binary: str) -> None:
    for name, line in [("linear", LINEAR.replace(":500", ":1000")), ("clipped", CLIPPED.replace(":200", ":500"))]:
        gains, limits = [], []
        for _ in range(ROUNDS):
            alone = dgamp(binary, line, 1)[1]
            gains.append(alone / dgamp(binary, line, 2)[1])
            with ThreadPoolExecutor() as pool:
                limits.append(2 * alone / max(pool.map(lambda _: dgamp(binary, line, 1)[1], range(2))))
        print(f"{name} sweep, two cores over one: {statistics.median(gains):.2f}"
              f" (two separate processes: {statistics.median(limits):.2f})")


def go_benchmarks() -> None:
    """Prints the limits, and the ratios that Go's own benchmarks measure."""
    for pattern, package in [("DensePass", "validate/sensing"), ("SweepRow", "cmd/internal/table"), ("MMSE", "se/prior"),
                             ("Nodes|Covariance", "se"), ("Thresholds", "fixedpoint")]:
        output = subprocess.check_output(["go", "test", "-run", "^$", "-bench", pattern, f"./{package}"], cwd=ROOT, text=True)
        for name, nanoseconds, metrics in re.findall(r"^Benchmark(\S+?)(?:-\d+)?\s+\d+\s+(\S+) ns/op(.*)$", output, re.M):
            print(f"{name:28}{float(nanoseconds) / 1e6:12.4g} ms  {' '.join(metrics.split())}")


with tempfile.TemporaryDirectory() as directory:
    built = os.path.join(directory, "dgamp")
    subprocess.run(["go", "build", "-o", built, "./cmd/dgamp"], cwd=ROOT, check=True)
    against_baselines(built)
    scaling(built)
    go_benchmarks()
