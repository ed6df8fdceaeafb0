"""Runs dgamp on files that NumPy wrote, and loads its output in NumPy, pandas and pdflatex."""
import json
import os
import subprocess
import tempfile

import numpy as np
import pandas as pd


def dgamp(line: str) -> None:
    subprocess.run(["dgamp", *line.split()], check=True, stderr=subprocess.DEVNULL)


def check_recover() -> None:
    rng = np.random.default_rng(1)
    n, m = 4000, 2000
    x = (rng.random(n) < 0.1) * rng.standard_normal(n) / np.sqrt(0.1)
    a = (3 * rng.standard_normal((m, n)) / np.sqrt(m)).astype(np.float32)
    y = a @ x + np.sqrt(1e-3) * rng.standard_normal(m)
    np.save("single.npy", a)
    np.save("fortran.npy", np.asfortranarray(a.astype(np.float64)))
    np.save("y.npy", y)
    np.savetxt("y.txt", y)
    for node in range(2):
        np.save(f"a{node}.npy", a[node::2])
        np.save(f"y{node}.npy", y[node::2, None])
    dgamp(f"fixedpoints --delta {m / n} --snr-db {30 + 10 * np.log10(9)} -o predicted.csv")
    predicted = pd.read_csv("predicted.csv").mse[0]
    for data in ["--matrix single.npy --measurements y.npy",
                 "--matrix fortran.npy --measurements y.txt --network star:4",
                 "--matrix a0.npy --measurements y0.npy --matrix a1.npy --measurements y1.npy"]:
        dgamp(f"recover {data} --snr-db 30 -o x.npy")
        gap = 10 * np.log10(np.mean((np.load("x.npy") - x) ** 2) / predicted)
        print(f"recover {data}: {gap:+.2f} dB from the prediction")
        assert abs(gap) < 1


def check_output() -> None:
    sweep = "sweep --vary delta=0.1:0.3:5 --vary snr-db=30,inf"
    dgamp(f"{sweep} -o sweep.csv")
    dgamp(f"{sweep} -o sweep.json")
    table = pd.read_csv("sweep.csv", float_precision="round_trip")
    with open("sweep.json") as file:
        rows = pd.DataFrame(json.load(file)["rows"]).astype({"snr-db": float})
    pd.testing.assert_frame_equal(table, rows, check_exact=True)

    dgamp("covariance --preset fig3 --iters 3 -o cov.npy")
    dgamp("covariance --preset fig3 --iters 3 -o cov.csv")
    table = pd.read_csv("cov.csv", float_precision="round_trip")
    assert (np.load("cov.npy")[table.node - 1, table.t, table.tau] == table["cov"]).all()
    print("pandas and NumPy read the CSV, JSON and .npy output")


def check_npy_formats() -> None:
    rng = np.random.default_rng(2)
    a = (rng.standard_normal((600, 300)) / np.sqrt(600)).astype(np.float16)
    np.save("y.npy", a.astype(float) @ rng.standard_normal(300) + 0.1 * rng.standard_normal(600))
    estimates = []
    for version, dtype in [((1, 0), "<f4"), ((2, 0), ">f2"), ((3, 0), "<f2")]:
        with open("a.npy", "wb") as file:
            np.lib.format.write_array(file, a.astype(dtype), version=version)
        dgamp("recover --matrix a.npy --measurements y.npy --prior gauss --snr-db 20 -o x.npy")
        estimates.append(np.load("x.npy"))
    assert estimates[0].any() and all((x == estimates[0]).all() for x in estimates)
    print("float16 and the .npy formats 1 to 3 give one estimate")


def evolve_on_chain(names: list[str], result: str) -> None:
    edges = pd.DataFrame({"source": names[:-1], "target": names[1:]})
    edges.to_csv("chain.csv", index=False)
    dgamp(f"evolve --network file:chain.csv --delta 1 --iters 1 -o {result}")


def check_names() -> None:
    for names in [["Mar-1", "TRUE", "NA", "null", "nan", "None", "N/A", "<NA>", "'a", "hub"],
                  ["inf", "1e5", "Infinity"], ["true", "False"]]:
        evolve_on_chain(names, "names.csv")
        table = pd.read_csv("names.csv", float_precision="round_trip")
        assert list(table[table.t == 0]["name"].str.removeprefix("'")) == names
    print("pandas keeps nodes' names as text")


def check_latex() -> None:
    greek = "".join(chr(code) for code in range(0x391, 0x3CF) if code != 0x3A2)
    evolve_on_chain([greek, "Łódź ≤ 10⁻³ µm", "中文", "[a]_b^c~{%}&\\", "--a 'b' `c` \"d\""], "names.tex")
    dgamp("check --preset fig3 --iters 3 -o check.tex")
    with open("paper.tex", "w") as file:
        file.write(r"\documentclass{article}\begin{document}\input{names}\par\input{check}\end{document}")
    subprocess.run(["pdflatex", "-halt-on-error", "-interaction=batchmode", "paper.tex"],
                   check=True, stdout=subprocess.DEVNULL)
    print("pdflatex compiles the LaTeX output")


with tempfile.TemporaryDirectory() as directory:
    os.chdir(directory)
    check_recover()
    check_output()
    check_npy_formats()
    check_names()
    check_latex()
