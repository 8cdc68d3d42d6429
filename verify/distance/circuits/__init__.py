"""The distance of an error model, from smaller models first."""
