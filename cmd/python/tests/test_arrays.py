"""NumPy and SciPy input."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import dgamp


def estimate(matrix, measurements, **keywords):
    return dgamp.recover(matrix, measurements, snr_db=30, **keywords)["estimate"].to_numpy()


def test_recover_finds_the_signal_as_it_does_from_files(problem, csv, tmp_path):
    a, y, x = problem
    np.save("a.npy", a)
    np.save("y.npy", y)
    found = estimate(a, y)
    assert np.mean((found - x) ** 2) < 1e-3
    assert (found == csv("recover --matrix a.npy --measurements y.npy --snr-db 30")["estimate"]).all()
    assert (found == estimate(tmp_path / "a.npy", "y.npy")).all()


LOSSLESS = {
    "fortran": np.asfortranarray,
    "strided": lambda a: np.repeat(a, 2, axis=1)[:, ::2],
    "big-endian": lambda a: a.astype(">f8"),
    "long double": lambda a: a.astype(np.longdouble),
    "object": lambda a: a.astype(object),
    "nested lists": np.ndarray.tolist,
    "list of rows": list,
    "frame": pd.DataFrame,
    "csr": scipy.sparse.csr_matrix,
    "coo array": scipy.sparse.coo_array,
    "lil": scipy.sparse.lil_matrix,
}


@pytest.mark.parametrize("form", LOSSLESS)
def test_any_form_of_a_matrix(problem, form):
    a, y, _ = problem
    assert (estimate(LOSSLESS[form](a), y) == estimate(a, y)).all()


@pytest.mark.parametrize("form", [np.ndarray.tolist, pd.Series, lambda y: y[:, None], lambda y: y[:, None].tolist()])
def test_any_form_of_measurements(problem, form):
    a, y, _ = problem
    assert (estimate(a, form(y)) == estimate(a, y)).all()


@pytest.mark.parametrize("dtype", [np.int8, np.float16, np.float32])
def test_narrow_types(problem, dtype):
    a, y, x = problem
    signs = np.sign(a)
    noise = y - a @ x
    assert np.mean((estimate(signs.astype(dtype), signs @ x + noise) - x) ** 2) < 1e-5


def test_auto_needs_only_the_data(problem):
    a, y, x = problem
    assert np.mean((dgamp.recover(a, y, auto=True)["estimate"] - x) ** 2) < 1e-3


@pytest.mark.parametrize("form", [np.asfortranarray, np.complex64, np.clongdouble, scipy.sparse.csc_matrix])
def test_complex_data(form):
    rng = np.random.default_rng(2)

    def normal(*shape):
        return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)

    x = np.exp(0.5j * np.pi * (rng.integers(4, size=100) + 0.5))
    a = normal(200, 100) / np.sqrt(200)
    frame = dgamp.recover(form(a), a @ x + 0.1 * normal(200), prior="qpsk", snr_db=20)
    assert np.allclose(frame["estimate"] + 1j * frame["estimate_imag"], x)
    assert np.allclose(frame["decision"] + 1j * frame["decision_imag"], x)


def test_a_matrix_for_each_node(problem):
    a, y, _ = problem
    split = estimate(a, y, network="chain:2")
    assert (estimate([a[:150], scipy.sparse.csr_matrix(a[150:])], [y[:150], y[150:]], network="chain:2") == split).all()
    assert (estimate(a.reshape(2, 150, -1), y.reshape(2, 150), network="chain:2") == split).all()


def test_no_temporary_path_is_shown(problem):
    a, y, _ = problem
    with pytest.raises(ValueError, match=r"^<matrix-2> has 150 rows, but <measurements-2> has 149 values"):
        estimate([a[:150], a[150:]], [y[:150], y[151:]], network="chain:2")
    assert dgamp.recover(a, y, snr_db=30).attrs["scenario"]["matrix"] == ["<matrix>"]


@pytest.mark.parametrize("matrix, message", [
    (np.array([["a", "b"], ["c", "d"]]), "matrix is not an array of numbers"),
    ([[1, 2], [3]], "matrix is not an array of numbers"),
    (np.ma.masked_equal([[1, 2], [3, 4]], 3), "masked"),
    (np.array([[1, 2], [3, np.nan]]), "<matrix>.*(NaN|finite)"),
])
def test_bad_matrices(matrix, message):
    with pytest.raises(ValueError, match=message):
        estimate(matrix, [1, 2])


def test_mixing_is_read_as_to_from(csv):
    w = np.array([[0.5, 0, 0.25], [0.5, 0.75, 0], [0, 0.25, 0.75]])
    shares = "weights:1-1=0.5,1-2=0.5,2-2=0.75,2-3=0.25,3-1=0.25,3-3=0.75"
    setting = dict(protocol="tracking", node_delta=[0.1, 0.2, 0.3], iters=4)
    assert dgamp.evolve(mixing=w, **setting).attrs["scenario"]["mixing"] == shares
    in_turn = dgamp.evolve(mixing=[scipy.sparse.csr_matrix(w), np.eye(3)], **setting)
    assert in_turn.attrs["scenario"]["mixing"] == shares + "/1-1=1,2-2=1,3-3=1"


def test_singular_values_for_all_nodes_or_for_each():
    def ensemble(value):
        return dgamp.fixedpoints(ensemble=value, network="chain:2", delta=1).attrs["scenario"]["ensemble"]

    assert ensemble(np.array([3, 2, 1])) == ensemble([3, 2, 1]) == ["values:singular=3/2/1"]
    assert ensemble([np.array([3, 2, 1]), "orthogonal"]) == ["values:singular=3/2/1", "orthogonal"]


@pytest.mark.parametrize("phase, field", [(1, None), (1j, "complex")])
def test_an_ensembles_matrix_gives_its_spectrum_delta_and_field(phase, field):
    matrix = phase * np.array([[3, 0, 0, 0], [0, 2, 0, 0]])
    with pytest.warns(dgamp.CommandWarning, match="<ensemble> is a 2 × 4 matrix"):
        frame = dgamp.fixedpoints(ensemble=matrix)
    expected = dgamp.fixedpoints(ensemble=[3, 2], delta=0.5, field=field)
    assert list(frame.mse) == pytest.approx(list(expected.mse), rel=1e-9)


@pytest.mark.parametrize("count", [50, 10_000])
def test_varied_values_keep_every_digit(count):
    deltas = np.linspace(0.1, 1, count)
    frame = dgamp.sweep(vary={"delta": deltas, "snr_db": [10, 20]})
    assert (frame["delta"] == np.repeat(deltas, 2)).all()
    assert (frame["snr-db"] == np.tile([10, 20], count)).all()


def test_a_long_list_beside_a_scenario(tmp_path):
    vary = {"delta": np.linspace(0.3, 1, 10_000)}
    frame = dgamp.sweep(scenario={"snr_db": np.float64(17)}, vary=vary)
    assert len(frame) == 10_000 and frame.attrs["scenario"]["snr-db"] == [17]
    (tmp_path / "s.toml").write_text("snr-db = 17")
    assert dgamp.sweep(scenario=tmp_path / "s.toml", vary={"delta": [1]}).mse[0] == frame.mse.iloc[-1]
    with pytest.raises(ValueError, match="give the scenario as a dict"):
        dgamp.sweep(scenario="s.toml", vary=vary)
