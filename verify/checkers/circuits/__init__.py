"""Claims that tie an error model and its witness to a circuit."""
