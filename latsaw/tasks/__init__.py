"""One file for each value of `task=`, and what they share."""
