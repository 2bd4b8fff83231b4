"""The ways to measure a rung."""
