"""Ctrl-C, the clock and progress bars."""

import gc
import multiprocessing
import os
import signal
import subprocess
import sys
import threading

import jax.numpy as jnp
import networkx as nx
import numpy as np
import pytest

import pl_listcolor as lc
from pl_listcolor.encoding.formula import Formula
from tests.helpers import K3, NO_COLORING, PIGEONS


def test_ctrl_c_in_the_sat_solver_stops_and_leaves_signals_alone(monkeypatch):
    def signals():
        return signal.getsignal(signal.SIGINT), signal.pthread_sigmask(signal.SIG_BLOCK, [])

    # The timer starts with the solver. Any earlier, the signal could strike an import or a
    # finalizer, where Python only warns of it.
    timer = threading.Timer(0.02, os.kill, (os.getpid(), signal.SIGINT))
    attempt = Formula.attempt

    def attempt_with_timer(formula, *arguments):
        if timer.ident is None:
            timer.start()
        return attempt(formula, *arguments)

    monkeypatch.setattr(Formula, "attempt", attempt_with_timer)
    # A job in the background ignores the signal.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    before = signals()
    gc.disable()
    try:
        result = lc.solve(PIGEONS, presolve=False)
    finally:
        gc.enable()
        timer.cancel()
        after = signals()
        signal.signal(signal.SIGINT, inherited)
    assert result.status == "stopped"
    assert result.message.startswith("interrupted")
    assert after == before


@pytest.mark.sweep(3)
@pytest.mark.parametrize("arguments", ["", "weights={0: [1, 2, 3]}", "windows=True"])
@pytest.mark.slow
def test_a_slow_import_is_not_on_the_clock(arguments):
    """The clock jumps by an hour while PennyLane is imported, and is left alone otherwise."""
    code = f"""
import sys, time
import pl_listcolor as lc
real = time.monotonic
time.monotonic = lambda: real() + (3600 if "pennylane" in sys.modules else 0)
problem = lc.example("petersen")
print(lc.solve(problem, "listcolor.exact", 1, False, max_seconds=600, {arguments}).status)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "found\n"


@pytest.mark.parametrize("answer", [True, np.True_, np.array(True), jnp.array(True)])
def test_a_callback_stops_the_run_with_any_kind_of_true(answer):
    result = lc.solve(NO_COLORING, "listcolor.exact", 0, False, callback=lambda _: answer)
    assert result.status == "stopped"
    assert len(result.rounds) == 1


@pytest.mark.parametrize("answer", [None, np.False_, 1, np.int64(1), "text", np.ones(2, bool)])
def test_no_other_answer_stops_it(answer):
    result = lc.solve(NO_COLORING, "listcolor.exact", 0, False, callback=lambda _: answer)
    assert result.status == "not_found"


def test_a_callback_may_call_the_library():
    inner = []

    def callback(_):
        inner.append(lc.solve(K3).message)
        return True

    lc.fewest_colors(nx.mycielski_graph(4), "listcolor.exact", 0, callback=callback)
    assert inner == [lc.solve(K3).message]


def test_an_error_in_a_callback_is_not_taken_for_one_of_the_run():
    def callback(_):
        lc.solve(PIGEONS, "listcolor.exact", presolve=False, emulator_seconds=0)

    with pytest.raises(lc.LimitError, match="cannot count") as caught:
        lc.fewest_colors(nx.mycielski_graph(4), seed=0, callback=callback)
    assert len(caught.value.result.rounds) == 1


def test_max_seconds_reaches_the_count():
    result = lc.solve(PIGEONS, "listcolor.exact", presolve=False, max_seconds=0.3)
    assert (result.status, result.rounds) == ("stopped", ())
    assert "max_seconds=0.3" in result.message


def test_bars_change_no_global_state(capsys):
    before = multiprocessing.get_start_method(allow_none=True)
    lc.train_weights(K3, 0, progress=True)
    assert "training weights" in capsys.readouterr().err
    assert multiprocessing.get_start_method(allow_none=True) == before
