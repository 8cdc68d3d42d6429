"""CSS codes, the paper's base, its lifts, and their file formats."""
