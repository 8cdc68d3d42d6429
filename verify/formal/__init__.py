"""The formal checker: its Coq sources, and the Python that builds and calls it. See docs/formal.md."""

# Its time limit, unless the user gives one.
FORMAL_SECONDS = 900.0
