"""Compile kernels ahead of a job and on all cores, by rehearsing the job on toys.

No kernel is listed anywhere. A rehearsal leaves a record of the cache files that it used, and of their
sources, and is repeated only when that record no longer holds.
"""

import contextlib
import gc
import hashlib
import json
import sys
from collections.abc import Callable, Iterator, Mapping
from multiprocessing.connection import Connection, wait
from pathlib import Path

from verify.errors import InputError
from verify.jobs import compiler
from verify.jobs.worker import Worker, WorkerDied, answer_calls
from verify.system.files import file_sha256, locked, write_atomic
from verify.system.limits import cores

Rehearsal = Callable[[], object]
# The rehearsals that this process has run or found needless.
_ready: set[str] = set()


def _records() -> Path | None:
    """A folder beside Numba's cache, for this compiler and this processor. None if nothing can be cached."""
    import numba
    from numba.core.caching import FunctionCache
    from numba.core.registry import cpu_target

    try:
        cache = FunctionCache(_records).cache_path
    except RuntimeError:
        return None
    machine = numba.__version__, sys.version_info[:2], cpu_target.target_context.codegen().magic_tuple()
    return Path(cache, "rehearsed", hashlib.sha256(str(machine).encode()).hexdigest()[:16])


def _holds(record: Path) -> bool:
    try:
        caches, sources = json.loads(record.read_bytes())
        return all(Path(path).exists() for path in caches) and all(
            file_sha256(Path(path)) == digest for path, digest in sources.items()
        )
    except (OSError, ValueError):
        return False


def _rehearse(task: tuple[Rehearsal, Path]) -> None:
    rehearsal, record = task
    # Compiling makes many objects and little garbage, and this process ends with the rehearsal.
    gc.disable()
    # Whatever fails here fails again in the real job, which reports it.
    with contextlib.suppress(Exception):
        rehearsal()
        used = compiler.loaded()
        sources = {str(path): digest for found in used.values() for path, digest in found.items()}
        write_atomic(record, json.dumps([[str(path) for path in used if path.exists()], sources]))


def _serve(pipe: Connection, _: None) -> None:
    answer_calls(pipe, _rehearse)


class Preparation:
    """Rehearsals under way. Each gets a new process, so that its record has only its own kernels."""

    def __init__(self, tasks: dict[str, tuple[Rehearsal, Path]], processes: int) -> None:
        self._waiting, self._processes = tasks, processes
        self._running: dict[str, Worker] = {}

    def start(self) -> None:
        for name in list(self._waiting)[: self._processes - len(self._running)]:
            self._running[name] = Worker(_serve, None)
            self._running[name].send(self._waiting.pop(name))

    def finish(self, *names: str) -> None:
        """Wait for these. The others go on."""
        while any(name in self._running or name in self._waiting for name in names):
            ready = wait([worker.pipe for worker in self._running.values()])
            for name in [name for name, worker in self._running.items() if worker.pipe in ready]:
                with contextlib.suppress(WorkerDied):
                    if isinstance(self._running[name].receive(), compiler.Compiling):
                        continue
                self._running.pop(name).kill()
            self.start()

    def close(self) -> None:
        for worker in self._running.values():
            worker.kill()


@contextlib.contextmanager
def prepared(rehearsals: Mapping[str, Rehearsal], workers: int | None = None) -> Iterator[Preparation]:
    """The kernels of these rehearsals are compiled while the block runs, and are ready when it ends."""
    folder = None if rehearsals.keys() <= _ready else _records()

    def needed() -> dict[str, tuple[Rehearsal, Path]]:
        records = {name: folder / f"{name}.json" for name in rehearsals} if folder else {}
        return {name: (rehearsals[name], record) for name, record in records.items() if not _holds(record)}

    with contextlib.ExitStack() as stack:
        tasks = needed()
        if folder and tasks:
            compiler.change(True)
            stack.callback(compiler.change, False)
            # Of two first runs at once, the second waits and then finds nothing to do.
            with contextlib.suppress(InputError):
                stack.enter_context(locked(folder / ".lock"))
            tasks = needed()
        # Rehearsals are few and unequal, so spare processes keep the cores busy to the end.
        preparation = stack.enter_context(contextlib.closing(Preparation(tasks, workers or 2 * cores())))
        preparation.start()
        yield preparation
        preparation.finish(*rehearsals)
    _ready.update(rehearsals)
