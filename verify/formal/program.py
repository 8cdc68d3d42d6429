"""Run the extracted checker on one claim. This file is trusted to read its verdict."""

import contextlib
import math
import os
import select
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

# Extracted functions recurse over whole lists, so the stack may have to be deep. The size is in kB.
_WITH_DEEP_STACK = "sh", "-c", 'ulimit -s 1000000 2>/dev/null || ulimit -s "$(ulimit -Hs)"; exec "$@"', "sh"
_POLL_SECONDS = 0.25


@dataclass(frozen=True)
class Answer:
    """If a walk was refused, `word` is where: it passes every check, and was not shown to be trivial.

    A program that has `broken` off ran out of memory, or was given a number beyond one of its tables.
    """

    verdict: Literal["confirmed", "refused", "stopped", "broken"]
    seconds: float
    word: tuple[int, ...] = ()


def _lines(process: "subprocess.Popen[bytes]") -> Iterator[list[str] | None]:
    """The words of each line that it prints, and None whenever it has been silent for a while."""
    assert process.stdout is not None
    pending = b""
    while True:
        if not select.select([process.stdout], [], [], _POLL_SECONDS)[0]:
            yield None
            continue
        if not (chunk := process.stdout.read(1 << 16)):
            return
        *whole, pending = (pending + chunk).split(b"\n")
        yield from (line.decode().split() for line in whole)


@dataclass(frozen=True)
class Program:
    path: Path
    workers: int

    @contextlib.contextmanager
    def _started(self, claim: bytes, hints: bytes) -> Iterator["subprocess.Popen[bytes]"]:
        with tempfile.TemporaryDirectory(prefix="qldpc-verify-") as scratch:
            files = Path(scratch, "claim"), Path(scratch, "hints")
            for path, content in zip(files, (claim, hints), strict=True):
                path.write_bytes(content)
            command = [*_WITH_DEEP_STACK, *map(str, (self.path, *files, self.workers))]
            with subprocess.Popen(
                command, bufsize=0, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True
            ) as process:
                try:
                    yield process
                finally:
                    # Its batches of jobs are processes of the same group.
                    with contextlib.suppress(ProcessLookupError, PermissionError):
                        os.killpg(process.pid, signal.SIGKILL)

    def run(
        self,
        claim: bytes,
        hints: bytes,
        seconds: float = math.inf,
        go_on: Callable[[float, float], bool] = lambda elapsed, share: True,
    ) -> Answer:
        """It is stopped after `seconds`, or once `go_on` is false of its time and its share of jobs done."""
        start = time.monotonic()
        share = 0.0
        with self._started(claim, hints) as process:
            for words in _lines(process):
                elapsed = time.monotonic() - start
                match words:
                    case ["confirmed"] if process.wait() == 0:
                        return Answer("confirmed", elapsed)
                    case ["refused", *word]:
                        return Answer("refused", elapsed, tuple(map(int, word)))
                    case ["finished", "one", "of", batches]:
                        share += 1 / int(batches)
                if elapsed > seconds or not go_on(elapsed, share):
                    return Answer("stopped", elapsed)
        return Answer("broken", time.monotonic() - start)
