"""Ed25519 keys in OpenSSH files."""

import base64
import codecs
import contextlib
import hashlib
import os
import re
import sys
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from verify.errors import InputError
from verify.system.files import locked, read_bytes, write_atomic

_KEY_BYTES = 1 << 20
_PUBLIC = re.compile(r"(?<!\S)((?:ssh|ecdsa|sk)-[\w@.-]{1,60})\s+(AAAA\S+)")
_EXPECTED = "expected an OpenSSH Ed25519 public key (a line that starts ssh-ed25519)"


def public_text(key: Ed25519PublicKey) -> bytes:
    return key.public_bytes(serialization.Encoding.OpenSSH, serialization.PublicFormat.OpenSSH) + b"\n"


def fingerprint(key: Ed25519PublicKey) -> str:
    """As `ssh-keygen -l` prints it."""
    digest = hashlib.sha256(base64.b64decode(public_text(key).split()[1])).digest()
    return "SHA256:" + base64.b64encode(digest).decode().rstrip("=")


def generate(path: Path) -> Ed25519PrivateKey:
    """Write a new key to `path` and its public half beside it. An existing key is never replaced."""
    public = Path(f"{path}.pub")
    if existing := list(filter(os.path.lexists, (path, public))):
        raise InputError(f"{existing[0]}: already exists; choose another name or remove it")
    key = Ed25519PrivateKey.generate()
    layout = serialization.Encoding.PEM, serialization.PrivateFormat.OpenSSH, serialization.NoEncryption()
    write_atomic(path, key.private_bytes(*layout), mode=0o600)
    write_atomic(public, public_text(key.public_key()))
    return key


def read_private(path: Path) -> Ed25519PrivateKey:
    content = read_bytes(path, _KEY_BYTES)
    try:
        key = serialization.load_ssh_private_key(content, password=None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise InputError(f"{path}: expected an OpenSSH Ed25519 private key with no passphrase")
    return key


def _public_key(line: str, where: str) -> Ed25519PublicKey | None:
    """None for a key of another type. Options or names may stand before the type, as in OpenSSH's lists."""
    found = _PUBLIC.search(line)
    if found and found[1] != "ssh-ed25519":
        return None
    with contextlib.suppress(ValueError, UnsupportedAlgorithm):
        key = found and serialization.load_ssh_public_key(f"{found[1]} {found[2]}".encode())
        if isinstance(key, Ed25519PublicKey):
            return key
    raise InputError(f"{where}: {_EXPECTED}")


def read_public(path: Path) -> list[Ed25519PublicKey]:
    """Every Ed25519 key in a file of one key a line. There is at least one."""
    content = read_bytes(path, _KEY_BYTES)
    # Windows tools may write UTF-16, and may end a file with Ctrl-Z.
    encoding = "utf-16" if content[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"
    text = content.decode(encoding, "replace").rstrip("\x1a")
    lines = enumerate(map(str.strip, re.split("\r\n?|\n", text)), 1)
    found = [_public_key(line, f"{path}:{number}") for number, line in lines if line and line[0] != "#"]
    if not (usable := [key for key in found if key is not None]):
        raise InputError(f"{path}: {_EXPECTED}")
    return usable


def signing_key(path: Path | None = None) -> Ed25519PrivateKey:
    """The key at `path`, or else the user's own, which is made on first use."""
    if path is not None:
        return read_private(path)
    folder = Path(os.environ.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config"), "qldpc-verify")
    path = folder / "signing_key"
    if not os.path.exists(path):
        try:
            with locked(folder / ".lock"):
                if not path.exists():
                    generate(path)
        except InputError as error:
            print(f"verify: {error}; signing with a one-time key (pass --key to keep one)", file=sys.stderr)
            return Ed25519PrivateKey.generate()
    return read_private(path)
