"""The note that goes wherever results on our reconstruction appear."""

from verify.codes.code import Key, subject_key

RECONSTRUCTION = "p32 is our reconstruction from the facts that the paper prints, not the authors' data."
RECONSTRUCTION_SHA256 = {
    "X": "50103233e43d86f8ec07c638b9cbe1027f72fd0e4f2dda201004fe60ba7f1b2a",
    "Z": "2f7adf2f4e87a6a7bbde6e9ad9232aeddd5c1eb08ba97691d64ab53b99cf2c40",
}
RECONSTRUCTION_QUBITS = 16384


def provenance(key: Key, note: str = "") -> str:
    """The reconstruction is named under whatever file name it arrives. Any other code keeps `note`."""
    return RECONSTRUCTION if key == subject_key("css", RECONSTRUCTION_QUBITS, RECONSTRUCTION_SHA256) else note
