"""Decoders and noise. `faults` takes any check matrix, and the modules here take CSS codes.

These share one layout. A Pauli error is 2n bits, x then z. Its syndrome is the product with
diag(H_Z, H_X), and the stabilizers are the rows of diag(H_X, H_Z). Side 0 is x and side 1 is z.
"""
