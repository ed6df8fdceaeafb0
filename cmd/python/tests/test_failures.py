"""Bad input, failures and warnings."""

import pickle
import subprocess

import numpy as np
import pytest

import dgamp

RISING = dict(preset="fig5", claims="monotone-mse")
DIVERGING = dict(denoiser="soft:alpha=0.5", delta=0.1)


@pytest.mark.parametrize("line, keywords", [
    ("--delta=-1", dict(delta=-1)),
    ("--delta=0.1,0.2", dict(delta=[0.1, 0.2])),
    ("--delta=nan", dict(delta=np.nan)),
    ("--delta=1 --prior=gaus", dict(delta=1, prior="gaus")),
    ("--delta=1 --link-loss=0.5", dict(delta=1, link_loss=0.5)),
    ("--delta=1 --output=missing/a.csv", dict(delta=1, output="missing/a.csv")),
    ("", {}),
])
def test_bad_input_has_the_commands_message(line, keywords):
    command = subprocess.run(["dgamp", "evolve", *line.split()], capture_output=True, text=True)
    with pytest.raises(ValueError) as raised:
        dgamp.evolve(**keywords)
    assert command.stderr == f"dgamp: {raised.value}\n"


@pytest.mark.parametrize("keywords, message", [
    (dict(node_delta={"a": 0.1}), "node_delta takes no dict"),
    (dict(node_delta={0.1, 0.2}), "takes no set"),
    (dict(node_delta=np.ones((2, 2))), "neither a real number nor a text"),
    (dict(delta=1j), "neither a real number nor a text"),
    (dict(delta=1, channel=[]), "channel is empty"),
    (dict(delta=1, T=2, local_iters=2), "one setting"),
])
def test_values_that_no_flag_takes(keywords, message):
    with pytest.raises(ValueError, match=message):
        dgamp.evolve(**keywords)


def test_a_long_list_is_cut_short_in_a_message():
    with pytest.raises(ValueError, match="-1.0 is out of range") as raised:
        dgamp.sweep(vary={"delta": [*np.linspace(0.1, 1, 10_000), -1.0]})
    assert len(str(raised.value)) < 400


def test_a_failed_requirement_raises_with_the_result():
    with pytest.raises(dgamp.CommandError, match="monotone-mse") as raised:
        dgamp.check(require="monotone-mse", **RISING)
    for error in [raised.value, pickle.loads(pickle.dumps(raised.value))]:
        assert error.frame.attrs["verdict"] == "fails" and list(error.frame["verdict"]) == ["fails"]


def test_a_diverging_recursion_raises_with_its_trajectory():
    with pytest.raises(dgamp.CommandError, match="diverge") as raised:
        dgamp.evolve(**DIVERGING)
    assert raised.value.frame.mse.iloc[-1] > 1e3


def test_a_failure_with_no_result(problem):
    a, _, x = problem
    with pytest.warns(dgamp.CommandWarning, match="^<matrix> is far from zero-mean"):
        with pytest.raises(dgamp.CommandError, match="\nNo estimate is written") as raised:
            dgamp.recover(a + 1, (a + 1) @ x, snr_db=30)
    assert raised.value.frame is None


@pytest.mark.parametrize("function, keywords, message", [
    (dgamp.check, RISING, "'fails'. These claims fail: monotone-mse"),
    (dgamp.validate, dict(delta=0.3, n=100, trials=2), "verdict of validate is '(inconclusive|differs)'"),
    (dgamp.sweep, dict(denoiser="soft:alpha=0.5", vary={"delta": [0.1, 0.9]}), "1 of 2 rows .*diverge"),
    (dgamp.threshold, dict(denoiser="soft:alpha=0.5", vary={"delta": (0.05, 1)}), "diverges"),
])
def test_what_the_command_only_reports_is_a_warning(function, keywords, message):
    with pytest.warns(dgamp.ResultWarning, match=message) as caught:
        function(**keywords)
    assert [warning.filename for warning in caught] == [__file__]


def test_an_unconverged_estimate_is_a_warning(problem):
    a, y, _ = problem
    with pytest.warns(dgamp.ResultWarning, match="not converged after 2 iterations"):
        dgamp.recover(a, y, snr_db=30, iters=2)


def test_the_commands_warnings_point_at_the_call():
    with pytest.warns(dgamp.CommandWarning, match="iters 3 changes nothing") as caught:
        frame = dgamp.fixedpoints(delta=0.5, iters=3)
    assert [(warning.filename, str(warning.message)) for warning in caught] == [(__file__, *frame.attrs["messages"])]
