"""Counting the lightest logicals: the choice of a method, the workers, and what users get of a count."""
