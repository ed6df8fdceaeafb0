"""Progress, interrupts and crashes."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import time

import pytest

import dgamp

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="these use process groups and terminals")

ENDLESS = """
import dgamp, os, sys
try:
    dgamp.validate(delta=0.5, n=2000, trials=100_000, iters=20, workers=1, checkpoint="job.ckpt", progress=True)
except KeyboardInterrupt:
    try:
        os.waitpid(-1, os.WNOHANG)
    except ChildProcessError:
        print("no child is left")
"""


@pytest.fixture
def endless(tmp_path):
    """A Python process in a long job, once it has shown some progress."""
    (tmp_path / "temporary").mkdir()
    with open("stderr", "w") as stderr:
        python = subprocess.Popen(
            [sys.executable, "-c", ENDLESS], env=os.environ | {"TMPDIR": str(tmp_path / "temporary")},
            stdout=subprocess.PIPE, stderr=stderr, text=True, start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits it ignored
        )
    try:
        deadline = time.monotonic() + 60
        while not re.search(r"dgamp validate: trials .*% \[.*\] \[[1-9]", (tmp_path / "stderr").read_text()):
            assert python.poll() is None and time.monotonic() < deadline, (tmp_path / "stderr").read_text()
            time.sleep(0.05)
        yield python
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(python.pid, signal.SIGKILL)
        python.wait()


@pytest.mark.parametrize("send", ["kill", "killpg"])
def test_an_interrupt_stops_the_child_and_keeps_its_work(endless, send, tmp_path):
    getattr(os, send)(endless.pid, signal.SIGINT)
    assert endless.communicate(timeout=30)[0] == "no child is left\n"
    assert not list((tmp_path / "temporary").iterdir())
    _header, trials = (tmp_path / "job.ckpt").read_bytes().split(b"\n", 1)
    assert trials


@pytest.mark.parametrize("ending, message", [
    ("echo 'fatal error: out of memory' >&2; exit 2", "out of memory"),
    ("kill -9 $$", "ended by signal 9"),
])
def test_a_crash_is_neither_bad_input_nor_a_result(ending, message, tmp_path, monkeypatch):
    crashing = tmp_path / "crashing"
    crashing.write_text(f"""#!/bin/sh\necho '{{"rows":['\n{ending}\n""")
    crashing.chmod(0o755)
    monkeypatch.setattr("dgamp._process.EXECUTABLE", crashing)
    with pytest.raises(dgamp.CommandError, match=message) as raised:
        dgamp.evolve(delta=0.5)
    assert raised.value.frame is None


def test_messages_come_through_beside_the_progress():
    with pytest.warns(dgamp.CommandWarning, match="changes nothing$"):
        dgamp.fixedpoints(delta=0.5, iters=3, progress=True)


@pytest.mark.parametrize("progress, shown", [(True, True), (None, False), (False, False)])
def test_progress_is_for_those_who_watch(progress, shown, capsys, monkeypatch):
    monkeypatch.setattr("dgamp._progress._DELAY", 0)
    monkeypatch.setattr("dgamp._process._REFRESH", 0.001)
    dgamp.sweep(vary="delta=0.1:1:5000", progress=progress)
    assert ("dgamp sweep: running" in capsys.readouterr().err) == shown
