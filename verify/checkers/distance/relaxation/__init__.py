"""Lower bounds for an error model from smaller ones."""
