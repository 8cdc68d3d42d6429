"""JSON records of codes, and files that hold several."""
