"""Lower bounds from search trees."""
