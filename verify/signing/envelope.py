"""DSSE envelopes around in-toto statements."""

import base64
import json
from collections.abc import Iterable
from typing import Any

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from verify.checkers.fields import Fields
from verify.errors import Rejected
from verify.signing.keys import fingerprint

PAYLOAD_TYPE = "application/vnd.in-toto+json"
STATEMENT_TYPE = "https://in-toto.io/Statement/v1"
FORMAT = 1
_MOST_SIGNATURES = 16
_DEEPEST = 32


def canonical(value: Any) -> bytes:
    return json.dumps(value, sort_keys=True, separators=(",", ":"), allow_nan=False).encode()


def _is_too_deep(value: Any) -> bool:
    level = [value]
    for _ in range(_DEEPEST):
        members = [
            item.values() if type(item) is dict else item for item in level if type(item) in (dict, list)
        ]
        level = [child for children in members for child in children]
    return bool(level)


def parse(content: bytes, what: str) -> Fields:
    """Strict JSON: two readers of one signed text must not be able to see different values."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) != len(pairs):
            raise ValueError("a key is repeated")
        return found

    try:
        value = json.loads(content, object_pairs_hook=unique)
        # This refuses NaN and infinite numbers.
        canonical(value)
    except (ValueError, RecursionError) as error:
        raise Rejected(f"the {what} is not valid JSON: {error}") from None
    if _is_too_deep(value):
        raise Rejected(f"the {what} is nested more than {_DEEPEST} deep")
    return Fields(value, what)


def statement(name: str, subjects: dict[str, str], predicate: dict[str, Any]) -> bytes:
    """An in-toto statement about the files or matrices with these SHA-256 digests."""
    return canonical(
        {
            "_type": STATEMENT_TYPE,
            "subject": [{"name": key, "digest": {"sha256": value}} for key, value in subjects.items()],
            "predicateType": f"urn:qldpc-verify:{name}",
            "predicate": {"format": FORMAT, **predicate},
        }
    )


def read_statement(name: str, payload: bytes) -> tuple[dict[str, str], Fields]:
    fields = parse(payload, "statement")
    fields.text("_type", [STATEMENT_TYPE])
    fields.text("predicateType", [f"urn:qldpc-verify:{name}"])
    predicate, listed = fields.child("predicate"), fields.children("subject")
    if (version := predicate.integer("format")) != FORMAT:
        raise Rejected(f"format version {version} is unknown to this release, which reads version {FORMAT}")
    subjects = {subject.text("name"): subject.child("digest").text("sha256") for subject in listed}
    if len(subjects) != len(listed):
        raise Rejected("the statement names a subject twice")
    return subjects, predicate


def _signed_bytes(payload: bytes) -> bytes:
    """What a signature covers: the pre-authentication encoding of DSSE."""
    return b"DSSEv1 %d %b %d %b" % (len(PAYLOAD_TYPE), PAYLOAD_TYPE.encode(), len(payload), payload)


def seal(payload: bytes, key: Ed25519PrivateKey) -> bytes:
    signature = base64.b64encode(key.sign(_signed_bytes(payload))).decode()
    envelope = {
        "payloadType": PAYLOAD_TYPE,
        "payload": base64.b64encode(payload).decode(),
        "signatures": [{"keyid": fingerprint(key.public_key()), "sig": signature}],
    }
    return json.dumps(envelope, indent=1).encode() + b"\n"


def _decode(fields: Fields, name: str) -> bytes:
    """Either base64 alphabet, padded or not. Unused bits of the last character must be zero."""
    text = fields.text(name).translate(str.maketrans("-_", "+/")).rstrip("=")
    try:
        content = base64.b64decode(text + "=" * (-len(text) % 4), validate=True)
    except ValueError:
        content = None
    if content is None or base64.b64encode(content).decode().rstrip("=") != text:
        raise Rejected(f"{fields.path}.{name} is not valid base64")
    return content


def payload_of(content: bytes) -> bytes:
    """The payload, with no test of its signature."""
    return _decode(parse(content, "envelope"), "payload")


def unseal(content: bytes, keys: Iterable[Ed25519PublicKey]) -> tuple[bytes, Ed25519PublicKey]:
    """The payload, and the first of `keys` that signed it. `keyid` is only a hint, so it is not read."""
    envelope = parse(content, "envelope")
    envelope.text("payloadType", [PAYLOAD_TYPE])
    payload = _decode(envelope, "payload")
    signatures = [_decode(entry, "sig") for entry in envelope.children("signatures")[:_MOST_SIGNATURES]]
    for key in keys:
        for signature in signatures:
            try:
                key.verify(signature, _signed_bytes(payload))
            except InvalidSignature:
                continue
            return payload, key
    raise Rejected("bad signature: the certificate was changed, or signed with another key")
