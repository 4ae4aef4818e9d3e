"""Ctrl-C, the clock and progress bars."""

import multiprocessing
import os
import signal
import threading

import pl_listcolor as lc
from tests.helpers import K3, PIGEONS


def test_ctrl_c_in_the_sat_solver_stops_and_leaves_signals_alone():
    def signals():
        return signal.getsignal(signal.SIGINT), signal.pthread_sigmask(signal.SIG_BLOCK, [])

    # a job in the background ignores it
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    before, timer = signals(), threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    try:
        result = lc.solve(PIGEONS, presolve=False)
    finally:
        timer.cancel()
        after = signals()
        signal.signal(signal.SIGINT, inherited)
    assert (result.status, after) == ("stopped", before) and result.message.startswith(
        "interrupted"
    )


def test_max_seconds_reaches_the_count():
    result = lc.solve(PIGEONS, "listcolor.exact", presolve=False, max_seconds=0.3)
    assert (result.status, result.rounds) == ("stopped", ()) and "max_seconds=0.3" in result.message


def test_bars_change_no_global_state(capsys):
    before = multiprocessing.get_start_method(allow_none=True)
    lc.train_weights(K3, 0, progress=True)
    assert "training weights" in capsys.readouterr().err
    assert multiprocessing.get_start_method(allow_none=True) == before
