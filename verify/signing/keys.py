"""Ed25519 keys in OpenSSH files."""

import base64
import hashlib
import os
import sys
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from verify.errors import InputError
from verify.files import locked, read_bytes, write_atomic

_KEY_BYTES = 1 << 16


def public_text(key: Ed25519PublicKey) -> bytes:
    return key.public_bytes(serialization.Encoding.OpenSSH, serialization.PublicFormat.OpenSSH) + b"\n"


def fingerprint(key: Ed25519PublicKey) -> str:
    """As `ssh-keygen -l` prints it."""
    digest = hashlib.sha256(base64.b64decode(public_text(key).split()[1])).digest()
    return "SHA256:" + base64.b64encode(digest).decode().rstrip("=")


def generate(path: Path) -> Ed25519PrivateKey:
    """Write a new key to `path` and its public half beside it. An existing key is never replaced."""
    public = Path(f"{path}.pub")
    for existing in filter(os.path.lexists, (path, public)):
        raise InputError(f"{existing}: already exists; choose another name or remove it")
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


def read_public(path: Path) -> Ed25519PublicKey:
    content = read_bytes(path, _KEY_BYTES)
    try:
        utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        key = serialization.load_ssh_public_key(
            content.decode("utf-16" if utf16 else "utf-8-sig").strip().encode()
        )
    except (ValueError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PublicKey):
        raise InputError(f"{path}: expected an OpenSSH Ed25519 public key (a line that starts ssh-ed25519)")
    return key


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
