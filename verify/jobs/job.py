"""What a long computation needs: workers, a deadline, progress, checkpoints and room for proofs."""

from __future__ import annotations

import hashlib
import math
import shutil
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from verify.checkers.finding import Context
from verify.codes.code import Code, Key
from verify.errors import printable
from verify.jobs.checkpoints import Checkpoints
from verify.jobs.executor import Executor, LocalExecutor
from verify.jobs.progress import progress_bar
from verify.system.files import file_sha256, link_or_copy, write_atomic
from verify.system.limits import cores


@dataclass
class Job:
    """`scratch` is a temporary folder that lasts until the certificates are written."""

    scratch: Path
    executor: Executor = field(default_factory=LocalExecutor)
    checkpoints: Checkpoints = field(default_factory=Checkpoints)
    deadline: float = math.inf
    seed: int = 0
    keep_proofs: bool = False
    quiet: bool = True
    contexts: dict[Key, Context] = field(default_factory=dict)

    @property
    def expired(self) -> bool:
        return time.monotonic() >= self.deadline

    def context(self, code: Code) -> Context:
        """The one checker context for `code`, so that no proof is replayed twice in a run."""
        threads = min(self.executor.workers, cores())
        return self.contexts.setdefault(code.key, Context(code, self.scratch.joinpath, threads=threads))

    def attach(self, path: Path, extension: str) -> str:
        """Move a finished proof into `scratch` and return its name, `<sha256>.<extension>`.

        Evidence that mentions the name takes the file along into the certificate folder.
        """
        name = f"{file_sha256(path)}.{extension}"
        shutil.move(path, self.scratch / name)
        return name

    def keep(self, content: bytes, extension: str) -> str:
        """Like `attach`, but a copy stays with the checkpoints, for `recall` in a later run."""
        name = f"{hashlib.sha256(content).hexdigest()}.{extension}"
        write_atomic((self.checkpoints.folder or self.scratch) / name, content)
        return name

    def recall(self, name: str) -> bool:
        """Bring a kept file into `scratch`, if it is still there and whole."""
        if not (self.scratch / name).exists():
            kept = self.checkpoints.folder and self.checkpoints.folder / name
            if kept is None or not kept.is_file() or file_sha256(kept) != name[:64]:
                return False
            link_or_copy(kept, self.scratch / name)
        return True

    def say(self, message: str) -> None:
        if not self.quiet:
            print(printable(message), file=sys.stderr, flush=True)

    def progress(self, label: str, total: int, done: int = 0, unit: str = "it") -> Any:
        return progress_bar(label, total, done, unit, self.quiet)
