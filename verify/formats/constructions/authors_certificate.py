"""The distance certificate that Okada and Kasai publish beside their labels."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from verify.codes.css import SIDES, Side
from verify.errors import InputError
from verify.formats.shared.json_fields import Node, parse_document
from verify.formats.shared.text import Text
from verify.system.files import read_bytes
from verify.system.limits import MAX_CERTIFICATE_BYTES


@dataclass(frozen=True)
class AuthorCertificate:
    """What the file states, in its own order. Nothing here has been checked against a code."""

    matrix_sha256: dict[Side, str]
    support: dict[Side, list[int]]
    separating_support: dict[Side, list[int]]


def _digest(node: Node) -> str:
    if not re.fullmatch("[0-9a-f]{64}", node.word()):
        raise node.unexpected("64 hexadecimal digits")
    return node.word()


def _qubits(node: Node) -> list[int]:
    qubits = node.integers()
    if min(qubits, default=0) < 0:
        raise InputError(f"{node.where}: qubit {min(qubits)} is negative")
    return qubits


def read_author_certificate(path: str | os.PathLike[str]) -> AuthorCertificate:
    root = parse_document(Text.decode(os.fspath(path), read_bytes(Path(path), MAX_CERTIFICATE_BYTES)))
    return AuthorCertificate(
        {side: _digest(root.get("matrix_sha256").get(side)) for side in SIDES},
        {side: _qubits(root.get("sides").get(side).get("support")) for side in SIDES},
        {side: _qubits(root.get("sides").get(side).get("separating_support")) for side in SIDES},
    )
