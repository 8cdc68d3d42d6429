"""The kinds of code, their algebra, and the paper's base and lifts."""
