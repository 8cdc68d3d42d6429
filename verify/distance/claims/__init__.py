"""The claims that a run certifies besides its own interval."""
