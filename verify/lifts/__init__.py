"""Sample, plant and search lifts of the paper's base."""
