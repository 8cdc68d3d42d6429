"""Files that hold Pauli operators."""
