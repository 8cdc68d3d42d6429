"""Which search runs when, and how the tasks of one weight are spread over workers."""
