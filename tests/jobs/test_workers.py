"""Workers that last, and compiling that no time limit counts."""

import contextlib
import os
import time
from functools import partial

import pytest

from verify.jobs import compiler, preparing, worker
from verify.jobs.executor import LocalExecutor
from verify.jobs.issuer import Settings, open_issuer
from verify.wiring import rehearsals


def grow(shared, task):
    shared.append(task)
    return os.getpid(), len(shared)


def nap(_, seconds):
    time.sleep(seconds)
    return seconds


def compile_slowly(_, seconds):
    compiler.change(True)
    time.sleep(seconds)
    compiler.change(False)


@pytest.mark.parametrize("forking", [True, False])
def test_workers_are_kept_and_start_each_round_afresh(forking, monkeypatch, forked):
    monkeypatch.setattr(worker, "FORKING", forking)
    with contextlib.closing(LocalExecutor(1)) as executor:
        first, second = (dict(executor.map(grow, [], "ab")) for _ in "12")
    assert first == second and first["b"][1] == 2 and first["a"][0] != os.getpid()


def test_an_abandoned_task_never_answers_for_a_later_one(forked):
    executor = LocalExecutor(1)
    for seconds in 0, 999:
        assert not list(executor.map(nap, None, [seconds], time.monotonic()))
        assert list(executor.map(nap, None, [0.001])) == [(0.001, 0.001)]
    assert list(executor.map(lambda _, task: task, None, [1])) == [(1, 1)]


def test_compiling_in_a_worker_is_announced_once_and_puts_the_deadline_off(forked):
    with compiler.announcing((said := []).append), open_issuer(Settings(workers=1, time_limit=99)) as issuer:
        before = issuer.job.deadline
        assert len(list(issuer.job.executor.map(compile_slowly, None, [0.2, 0]))) == 2
        assert issuer.job.deadline > before and said == [compiler.NOTICE]


def test_a_rehearsal_is_repeated_only_when_its_kernels_are_gone_or_stale(tmp_path, monkeypatch, forked):
    cache, source, log = (tmp_path / name for name in ("cache", "source", "log"))
    monkeypatch.setattr(preparing, "_records", lambda: tmp_path)
    monkeypatch.setattr(compiler, "loaded", lambda: {cache: {source: preparing.file_sha256(source)}})

    def runs():
        monkeypatch.setattr(preparing, "_ready", set())
        with preparing.prepared({"toy": partial(rehearse, cache, log)}):
            pass
        return len(log.read_text())

    source.write_text("one")
    assert (runs(), runs()) == (1, 1)
    source.write_text("two")
    assert (runs(), runs()) == (2, 2)
    cache.unlink()
    assert runs() == 3


def rehearse(cache, log):
    cache.touch()
    with log.open("a") as file:
        file.write(".")


@pytest.mark.parametrize("name", rehearsals.REHEARSALS)
def test_each_rehearsal_runs(name):
    rehearsals.REHEARSALS[name]()
    assert any(path.exists() for path in compiler.loaded())
