"""Progress, and Ctrl-C. Each computation here would take days, so it ends only if it is stopped."""

import os
import signal
import subprocess
import sys
import threading
import time

import pytest
from jupyter_client.manager import start_new_kernel

from fvslib import _progress
from fvslib.sampling import checkpoint, on_all_cores

needs_signals = pytest.mark.skipif(os.name == "nt", reason="no SIGINT for another process")
CALLS = [
    "replica_symmetric(er, 5, sweeps=10**8)",
    "stability_threshold(er, sweeps=10**7)",
    "reconstruction(er, 8, sweeps=10**8)",
    "one_step_rsb(er, 8, 0.5, sweeps=10**8)",
    "transitions(fvs.ErdosRenyi(120), sweeps=10**6)",
    "ground_state(er, y=3, sweeps=10**8)",
    "belief_propagation(er.sample(1000), 20, max_sweeps=10**9)",
]
INTERRUPTED = """
import sys, threading
import fvslib as fvs
from fvslib import _progress

def draw(status, text):
    if status.steps > 2 and not status.remark and not told:
        told.append(print("running", flush=True))

_progress.someone_is_watching, _progress.Status._draw = lambda: True, draw
_progress.QUIET_SECONDS, er = 0.1, fvs.ErdosRenyi(20)
for call in sys.argv[1:]:
    told = []
    try:
        eval("fvs." + call)
    except KeyboardInterrupt:
        print("threads:", threading.active_count(), flush=True)
"""


def default_signals():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores Ctrl-C


def started(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    command = [sys.executable, *arguments]
    child = subprocess.Popen(command, preexec_fn=default_signals, **pipes, **options)
    watchdog = threading.Timer(600, child.kill)
    watchdog.daemon = True
    watchdog.start()
    return child


@needs_signals
@pytest.mark.slow
def test_every_long_call_shows_progress_and_stops_on_ctrl_c():
    with started("-c", INTERRUPTED, *CALLS) as child:
        for call in CALLS:
            assert child.stdout.readline() == "running\n", call
            child.send_signal(signal.SIGINT)
            assert child.stdout.readline() == "threads: 1\n", call


@needs_signals
@pytest.mark.slow
def test_ctrl_c_ends_a_rerun_with_no_traceback_and_keeps_the_old_files(tmp_path):
    (tmp_path / "mine.html").write_text("earlier")
    command = "-m", "fvslib", "run", "7", "-p", "sweeps", "1e5", "-o", "mine.ipynb"
    with started(*command, cwd=tmp_path) as child:
        time.sleep(15)
        child.send_signal(signal.SIGINT)
        assert (child.stderr.read(), child.wait()) == ("fvslib: interrupted\n", 130)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def until_stopped(ended):
    try:
        for _ in range(6000):
            time.sleep(0.01)
            checkpoint()
    finally:
        time.sleep(0.3)  # long enough to be seen, if nobody waits for this thread
        ended.append(True)


def test_ctrl_c_just_as_a_thread_starts_leaves_none_behind(monkeypatch, ctrl_c):
    start, began, ended = threading.Thread.start, threading.Event(), []

    def start_and_interrupt(thread):
        start(thread)
        began.wait(60)
        ctrl_c()

    def run(_):
        began.set()
        until_stopped(ended)

    monkeypatch.setattr(threading.Thread, "start", start_and_interrupt)
    with pytest.raises(KeyboardInterrupt):
        on_all_cores(run, [0])
    assert ended


def test_ctrl_c_just_as_the_runs_end_is_not_lost(monkeypatch, ctrl_c):
    join, joined = threading.Thread.join, []

    def interrupt_and_join(thread):
        ctrl_c()
        joined.append(join(thread))

    monkeypatch.setattr(threading.Thread, "join", interrupt_and_join)
    with pytest.raises(KeyboardInterrupt):
        on_all_cores(abs, [0])
    assert joined


def test_a_second_ctrl_c_does_not_wait(ctrl_c):
    noted = []
    with _progress.on_first_ctrl_c(lambda: noted.append(True)):
        ctrl_c()
        assert noted
        with pytest.raises(KeyboardInterrupt):
            ctrl_c()


def test_one_failed_run_stops_the_others(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")

    def run(number):
        if number == 1:
            raise ArithmeticError
        for _ in range(6000):
            checkpoint()
            time.sleep(0.01)
        finished.append(number)

    finished, before = [], threading.active_count()
    with pytest.raises(ArithmeticError):
        on_all_cores(run, range(4))
    assert not finished and threading.active_count() <= before


@pytest.mark.parametrize("is_terminal", [True, False])
def test_progress_shows_only_on_a_terminal_and_is_erased(monkeypatch, capsys, is_terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0.0)
    _progress.shows_progress(lambda: time.sleep(0.5))()
    shown = capsys.readouterr().err
    assert ("<lambda>: 0 s" in shown) == is_terminal
    assert not shown or shown.split("\r")[-2].isspace()


def test_in_jupyter_progress_shows_only_to_a_person_and_leaves_nothing():
    code = (
        "import time; from fvslib import _progress; _progress.QUIET_SECONDS = 0.0\n"
        "_progress.shows_progress(lambda: time.sleep(1))()"
    )

    def displays(live):
        messages = []
        client.execute_interactive(code, allow_stdin=live, output_hook=messages.append, timeout=300)
        return [m["content"]["data"] for m in messages if "display_data" in m["msg_type"]]

    manager, client = start_new_kernel(startup_timeout=300)
    try:
        assert displays(live=False) == []
        first, *_, last = displays(live=True)
        assert "<lambda>" in first["text/plain"] and last == {}
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
