"""Folders signed by a stranger, who writes whatever he likes."""

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from verify.checkers.claims import Claim
from verify.checkers.finding import Context, Finding
from verify.errors import Rejected
from verify.signing.certificate import Certificate, Subject
from verify.signing.folder import publish


def certificate(code, name, kind, expected, data=None, finding=None, note="", proofs=None):
    """With no `finding`, it says what the checker will say, or `proved` if the checker will reject it."""
    claim, data = Claim(name, "", kind, expected), data or {}
    if finding is None:
        try:
            finding = claim.check(Context(code, proofs.joinpath) if proofs else Context(code), data)
        except Rejected:
            finding = Finding("proved", "proof", {})
    return Certificate(claim, Subject(code.name, code.n, code.digests, note, code.kind), finding, data)


def signed(folder, certificates, *codes, proofs=None):
    publish(folder, certificates, codes, proofs or folder, Ed25519PrivateKey.generate())
    return folder


def unrecorded(through, branchings=0):
    return {"method": "tree", "through": through, "unrecorded_branchings": branchings}


def dropped(side, through, branchings=1):
    return {
        "method": "tree",
        "through": through,
        "dropped": {"side": side, "weight": through, "branchings": branchings},
    }
