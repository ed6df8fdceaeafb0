"""Holds the minimizers of `dgamp recover` against those of scikit-learn, statsmodels and SciPy."""
import json
import os
import subprocess
import tempfile
from typing import NamedTuple

import numpy as np
import numpy.typing as npt
import statsmodels.api as sm
from scipy.optimize import linprog, lsq_linear
from sklearn.linear_model import ElasticNet, Lasso, LogisticRegression, QuantileRegressor, Ridge
from sklearn.svm import LinearSVC

Array = npt.NDArray[np.float64]

# The distance between two estimates, as a share of the other program's. All of those are run to a tighter tolerance.
TOLERANCE = 1e-6


class Data(NamedTuple):
    matrix: Array
    values: Array
    labels: Array


def draw(rows: int, cols: int) -> Data:
    """Returns correlated columns of unequal scales and non-zero means, with heavy-tailed noise."""
    rng = np.random.default_rng(rows)
    matrix = rng.standard_normal((rows, cols)) + 0.7 * rng.standard_normal((rows, 1)) + 0.3
    matrix *= rng.uniform(0.3, 3, cols)
    z = matrix @ ((rng.random(cols) < 0.2) * rng.standard_normal(cols))
    labels = np.sign(z / z.std() + 0.3 + 0.8 * rng.logistic(size=rows))
    return Data(matrix, z + 1.5 + 0.3 * rng.standard_t(3, rows), labels)


def recover(matrix: Array, y: Array, flags: str) -> "subprocess.CompletedProcess[str]":
    np.save("a.npy", matrix)
    np.save("y.npy", y)
    command = ["dgamp", "recover", "--matrix", "a.npy", "--measurements", "y.npy", "--format", "json", *flags.split()]
    return subprocess.run(command, capture_output=True, text=True)


def compare(name: str, matrix: Array, y: Array, flags: str, expected: Array) -> None:
    """expected ends with the intercept, if the flags ask for one."""
    run = recover(matrix, y, flags)
    assert run.returncode == 0, run.stderr
    result = json.loads(run.stdout)
    estimate = [row["estimate"] for row in result["rows"]]
    if "--intercept" in flags:
        estimate.append(result["summary"]["intercept"])
    gap = np.linalg.norm(estimate - expected) / np.linalg.norm(expected)
    print(f"recover {flags}: {gap:.0e} from {name}")
    assert gap < TOLERANCE


def check_regression() -> None:
    a, y, _ = draw(300, 40)
    rows = len(y)
    compare("statsmodels' OLS", a, y, "--loss square", sm.OLS(y, a).fit().params)
    ridge = Ridge(alpha=5).fit(a, y)
    compare("Ridge", a, y, "--penalty ridge:lambda=5 --intercept", np.append(ridge.coef_, ridge.intercept_))
    net = ElasticNet(alpha=30 / rows, l1_ratio=2 / 3, tol=1e-14, max_iter=10**6).fit(a, y)
    compare("ElasticNet", a, y, "--penalty elastic-net:l1=20,l2=10 --intercept", np.append(net.coef_, net.intercept_))
    quantile = QuantileRegressor(quantile=0.8, alpha=2 / rows, solver="highs").fit(a, y)
    compare("QuantileRegressor", a, y, "--loss quantile:q=0.8 --penalty l1:lambda=2 --intercept",
            np.append(quantile.coef_, quantile.intercept_))
    median = QuantileRegressor(alpha=0, fit_intercept=False, solver="highs").fit(a, y)
    compare("QuantileRegressor", a, y, "--loss absolute", median.coef_)
    # RLM scales the residuals. With that scale held at its first value, k is in its units.
    robust = sm.RLM(y, a, M=sm.robust.norms.HuberT(0.7))
    huber = robust.fit(update_scale=False, conv="coefs", tol=1e-13, maxiter=10**4)
    compare("statsmodels' RLM", a, y, f"--loss huber:k={0.7 * huber.scale}", huber.params)
    bounded = lsq_linear(a, y, (-0.8, 0.8), method="bvls", tol=1e-14)
    compare("lsq_linear", a, y, "--penalty box:low=-0.8,high=0.8", bounded.x)


def check_wide() -> None:
    a, y, _ = draw(60, 150)
    lasso = Lasso(alpha=4 / len(y), fit_intercept=False, tol=1e-14, max_iter=10**6).fit(a, y)
    compare("Lasso", a, y, "--penalty l1:lambda=4", lasso.coef_)
    compare("the pseudo-inverse", a, y, "--penalty ridge:lambda=0", np.linalg.pinv(a) @ y)
    parts = linprog(np.ones(2 * a.shape[1]), A_eq=np.hstack([a, -a]), b_eq=y, method="highs").x.reshape(2, -1)
    compare("linprog", a, y, "--penalty l1:lambda=0", parts[0] - parts[1])


def check_classification() -> None:
    a, _, y = draw(400, 25)
    logit = sm.Logit(y > 0, sm.add_constant(a, prepend=False)).fit(disp=False, tol=1e-13)
    compare("statsmodels' Logit", a, y, "--loss logistic --intercept", logit.params)
    sparse = LogisticRegression(penalty="l1", C=1 / 3, fit_intercept=False, solver="saga", tol=1e-11, max_iter=10**4)
    sparse.fit(a, y)
    compare("LogisticRegression", a, y, "--loss logistic --penalty l1:lambda=3", sparse.coef_[0])
    svm = LinearSVC(loss="hinge", C=1 / 20, fit_intercept=False, tol=1e-10, max_iter=10**6, random_state=1).fit(a, y)
    compare("LinearSVC", a, y, "--loss hinge --penalty ridge:lambda=20", svm.coef_[0])


def check_failures() -> None:
    a, values, labels = draw(30, 60)
    for y, flags, phrase in [(labels, "--loss logistic", "no minimizer"), (values, "--loss square", "not unique")]:
        run = recover(a, y, flags)
        print(f"recover {flags}: {run.stderr.splitlines()[0]}")
        assert run.returncode == 1 and phrase in run.stderr and not run.stdout


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    check_regression()
    check_wide()
    check_classification()
    check_failures()
