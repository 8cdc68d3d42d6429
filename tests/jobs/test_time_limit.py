"""A limit holds through work that never looks at a clock."""

import signal
import threading
import time

import numpy as np
import pytest
from scipy import sparse

import verify
from tests.families import steane
from verify.distance import code_subject
from verify.distance.methods import table
from verify.errors import OutOfTime
from verify.jobs import time_limit


def endless(*_):
    """It gives up in the end, so that a limit that does not hold fails the test."""
    give_up = time.monotonic() + 60
    while time.monotonic() < give_up:
        pass
    pytest.fail("the limit did not hold")


def test_set_up_that_overruns_certifies_nothing(cli, monkeypatch):
    monkeypatch.setattr(time_limit, "_SETUP_GRACE", 0)
    monkeypatch.setattr(time_limit, "_LEAST_SETUP_SECONDS", 0)
    monkeypatch.setattr(code_subject, "rank_of", endless)
    done = cli("code", "base", "--time-limit", 0.2)
    assert done.status == 3 and "nothing is certified" in done.err and not done.out
    with pytest.raises(OutOfTime):
        verify.certify(steane(), time_limit=0.1)
    assert signal.getsignal(signal.SIGALRM) == signal.SIG_DFL and signal.getitimer(signal.ITIMER_REAL) == (
        0,
        0,
    )


def test_a_search_that_overruns_keeps_what_it_finished(monkeypatch):
    real = table.search
    monkeypatch.setattr(table, "search", lambda *given: endless(real(*given)))
    assert verify.certify(steane(), time_limit=1, workers=1).d == 3


def test_other_threads_and_a_programs_own_timer_are_left_alone():
    found = []
    thread = threading.Thread(target=lambda: found.append(verify.certify(steane(), time_limit=60).d))
    thread.start()
    thread.join()
    signal.signal(signal.SIGALRM, signal.SIG_IGN)
    try:
        with time_limit.held(60):
            found.append(signal.getsignal(signal.SIGALRM))
    finally:
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
    assert found == [3, signal.SIG_IGN]


@pytest.mark.parametrize(("n", "method"), [(17_000, "auto"), (170_000, "cycles")])
def test_a_wide_matrix_with_few_checks_has_distance_1(n, method):
    wide = sparse.csr_array((np.ones(2), ([0, 0], [0, 1])), (1, n))
    assert verify.certify(wide, wide, method=method, time_limit=30).d == 1
