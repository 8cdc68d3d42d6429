"""Property tests of the checkers and searches on random lifts, for `verify fuzz`."""
