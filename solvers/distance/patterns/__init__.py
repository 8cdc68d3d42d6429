"""Complete search for the lightest logicals of a lift of the paper's base, one pattern at a time."""

from solvers.distance.patterns.classes import pattern_classes, shard_count
from solvers.distance.patterns.search import Target, visiting_order

__all__ = ["Target", "pattern_classes", "shard_count", "visiting_order"]
