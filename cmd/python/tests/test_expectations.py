import subprocess
import sys

import pytest

import dgamp

SUITE = """
[[test]]
name = "falls (with δ)"
run = "sweep --vary delta=0.1:1:5"
expect = ["falls(mse, delta)"]

[[test]]
name = "too good"
run = "sweep --vary delta=0.5,1"
expect = ["mse_db < -38.5"]
"""


def test_expectations_that_hold_are_recorded():
    frame = dgamp.sweep(vary={"delta": [0.5, 1]}, expect=["falls(mse, delta)", "max(mse, mmse) < 1"])
    assert frame.attrs["verdict"] == "holds"
    assert [expectation["rows"] for expectation in frame.attrs["expectations"]] == [2, 2]


def test_a_false_expectation_is_an_assertion_with_its_frame():
    with pytest.raises(AssertionError, match="worst at delta = 0.5") as failure:
        dgamp.sweep(vary={"delta": [0.5, 1]}, expect="mse_db < -38.5")
    assert isinstance(failure.value, dgamp.CommandError)
    assert len(failure.value.frame) == 2


def test_a_tuple_is_a_range_and_a_list_is_a_list():
    goal = {"prior": "gauss", "noise_var": 0.1, "minimize": "delta", "subject_to": ["mse <= 0.4"]}
    assert dgamp.optimize(over={"delta": (0.1, 2)}, **goal)["delta"][0] == pytest.approx(0.4 / (0.4 / 0.6 - 0.1))
    assert dgamp.optimize(over={"delta": [0.1, 2]}, **goal)["delta"][0] == 2


def test_a_suite_raises_with_its_witnesses(tmp_path):
    (tmp_path / "suite.toml").write_text(SUITE, encoding="utf-8")
    with pytest.raises(dgamp.ExpectationError, match="fails: too good") as failure:
        dgamp.test(tmp_path)
    assert list(failure.value.frame["verdict"]) == ["holds", "fails"]


def test_pytest_shows_each_case_and_none_of_our_frames(tmp_path):
    (tmp_path / "suite.toml").write_text(SUITE, encoding="utf-8")
    (tmp_path / "test_claims.py").write_text(
        "import pytest\n"
        "from dgamp import collect, test\n"
        "@pytest.mark.parametrize('case', collect('suite.toml'), ids=str)\n"
        "def test_claim(case):\n"
        "    case.run()\n"
    )
    report = subprocess.run([sys.executable, "-m", "pytest", "-q"], cwd=tmp_path, capture_output=True, text=True).stdout
    assert "1 failed, 1 passed in" in report
    assert "test_claim[too good]" in report and "to reproduce: dgamp sweep" in report
    assert "_call.py" not in report and "_test.py" not in report
