"""Check claims about CSS codes and issue signed certificates."""

__version__ = "0.1.0"
