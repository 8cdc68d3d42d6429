"""Lower bounds for lifts of the paper's base, one pattern at a time."""
