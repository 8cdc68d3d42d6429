"""Claims that are read off the matrices: shape, commutation, ranks, girth and the paper's base."""
