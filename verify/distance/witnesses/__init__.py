"""Upper bounds: light logicals, and the evidence that they are logicals."""
