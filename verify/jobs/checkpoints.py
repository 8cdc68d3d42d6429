"""Records of finished work, so that a stopped run resumes.

A record stands in for a search, so a damaged or planted one could turn into a false bound. Each line
therefore carries a MAC under a secret derived from the signing key, and lines that fail it are ignored.
"""

import hashlib
import hmac
import json
import os
from pathlib import Path
from typing import Any

from verify.errors import InputError
from verify.system.files import read_bytes

FORMAT = 1


class Checkpoints:
    """Append-only logs, one for each topic. With no folder, nothing is stored.

    A topic is any JSON value that pins down the work, such as the method and the matrix digests.
    """

    def __init__(self, folder: Path | None = None, secret: bytes = b"") -> None:
        self.folder, self._secret = folder, secret

    def load(self, topic: Any) -> dict[str, Any]:
        path = self._path(topic)
        if path is None or not path.exists():
            return {}
        lines = (line.partition(b" ") for line in read_bytes(path).splitlines())
        return dict(json.loads(body) for mac, _, body in lines if mac == self._mac(path, body))

    def save(self, topic: Any, key: str, record: Any) -> None:
        if (path := self._path(topic)) is None:
            return
        body = json.dumps([key, record], separators=(",", ":")).encode()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            flags = os.O_WRONLY | os.O_CREAT | os.O_APPEND | os.O_NOFOLLOW
            with open(os.open(path, flags, 0o666), "wb") as file:
                # The newline comes first, so that a line torn by a kill cannot swallow this one.
                file.write(b"\n" + self._mac(path, body) + b" " + body)
        except OSError as error:
            raise InputError(f"{path}: cannot write: {error.strerror}") from None

    def _path(self, topic: Any) -> Path | None:
        name = hashlib.sha256(json.dumps([FORMAT, topic], sort_keys=True).encode()).hexdigest()
        return self.folder and self.folder / f"{name}.log"

    def _mac(self, path: Path, body: bytes) -> bytes:
        return hmac.new(self._secret, path.name.encode() + body, "sha256").hexdigest().encode()
