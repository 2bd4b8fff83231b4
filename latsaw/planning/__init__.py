"""Which rungs to measure, and how to split the time among them."""
