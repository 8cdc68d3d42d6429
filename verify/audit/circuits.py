"""The circuits that an error model stands for. A distance counts only if it is that of each of them."""

import contextlib
from collections.abc import Mapping, Sequence

from verify.checkers.circuits.claims import named_circuit, tied_to
from verify.checkers.fields import Fields
from verify.checkers.finding import Context
from verify.codes.circuits.analysis import CircuitText
from verify.codes.code import Key
from verify.errors import Rejected
from verify.signing import envelope
from verify.signing.certificate import Certificate
from verify.signing.folder import Folder
from verify.system.limits import MAX_CERTIFICATE_BYTES

# The circuits that the user has given, by the keys of their error models.
Circuits = Mapping[Key, Sequence[CircuitText]]


def _naming_a_circuit(folder: Folder, context: Context) -> list[Certificate]:
    """Their signatures are not tested, since these certificates can only cause others to be rejected."""
    found = []
    for name in folder.names():
        with contextlib.suppress(Rejected, OSError):
            payload = envelope.payload_of(folder.inside(name, MAX_CERTIFICATE_BYTES).read_bytes())
            certificate = Certificate.from_payload(payload)
            if certificate.subject.key == context.code.key and "circuit_sha256" in certificate.claim.expected:
                found.append(certificate)
    return found


def tied_to_circuits(context: Context, folder: Folder, given: Sequence[CircuitText]) -> Context:
    """To those that the user has `given`, and to all that the folder names, even if one file is checked."""
    named = [
        named_circuit(
            context, Fields(certificate.claim.expected, "expected"), Fields(certificate.data, "data")
        )
        for certificate in context.once("naming a circuit", lambda: _naming_a_circuit(folder, context))
    ]
    return tied_to(context, list(dict.fromkeys([*given, *named])))
